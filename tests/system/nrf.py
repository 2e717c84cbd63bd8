"""A mock NRF."""
from h2c import Mock
from harness import wait_for

HEARTBEAT = 2


class Nrf(Mock):
    def __init__(self, test, **options):
        self.profiles, self.trouble = {}, None
        super().__init__(test, self.manage, **options)

    def manage(self, request):
        if self.trouble:
            return self.trouble
        if request.method == "PUT":
            status = 200 if request.path in self.profiles else 201
            self.profiles[request.path] = request.body
            return status, {**request.body, "heartBeatTimer": HEARTBEAT}
        if request.path not in self.profiles:
            return 404, {"status": 404}
        if request.method == "DELETE":
            del self.profiles[request.path]
        return 204, None

    def wait(self):
        wait_for(lambda: len(self.profiles) == 3)
        return dict(self.profiles)
