"""Authorities and certificates from the openssl command, each made once a run."""
import atexit
import functools
import shutil
import ssl
import subprocess
import tempfile
from collections import namedtuple
from pathlib import Path

from harness import need_program


class Issued(namedtuple("Issued", "certificate key")):
    def setting(self, **authorities):
        """As the value of `tls:`."""
        more = "".join(f", {name}: '{issued.certificate}'" for name, issued in authorities.items())
        return f"{{certificate: '{self.certificate}', key: '{self.key}'{more}}}"


@functools.cache
def _folder():
    need_program("openssl")
    path = Path(tempfile.mkdtemp(prefix="akalias-test-"))
    atexit.register(shutil.rmtree, path)
    return path


def openssl(*arguments, **options):
    return subprocess.run(["openssl", *map(str, arguments)], check=True, capture_output=True, **options).stdout


def _make(name, extensions, signer, days):
    folder = Path(tempfile.mkdtemp(dir=_folder()))
    issued = Issued(folder / "certificate.pem", folder / "key.pem")
    request = openssl("req", "-new", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                      "-keyout", issued.key, "-subj", f"/CN={name}", "-addext", extensions)
    signing = ("-CA", signer.certificate, "-CAkey", signer.key) if signer else ("-key", issued.key)
    openssl("x509", "-req", "-copy_extensions", "copy", "-days", days, *signing, "-out", issued.certificate,
            input=request)
    return issued


@functools.cache
def authority(name="ours", under=None):
    return _make(name, "basicConstraints=critical,CA:TRUE", under, 30)


@functools.cache
def issue(name, alternatives=None, by=None, days=30):
    return _make(name, f"subjectAltName={alternatives or 'DNS:' + name}", by or authority(), days)


def home(days=30):
    return issue("hss.localdomain", "DNS:hss.localdomain,IP:127.0.0.1", days=days)


def client(issued=None):
    context = ssl.create_default_context(cafile=authority().certificate)
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    if issued:
        context.load_cert_chain(*issued)
    return context


def server(issued):
    """For a mock, which wants a certificate of its clients too."""
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=authority().certificate)
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    context.verify_mode = ssl.CERT_REQUIRED
    context.load_cert_chain(*issued)
    context.set_alpn_protocols(["h2"])
    return context
