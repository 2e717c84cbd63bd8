/* Tells a service manager how the server stands (sd_notify(3)), if $NOTIFY_SOCKET names one. */
#ifndef AKALIAS_NET_NOTIFY_H
#define AKALIAS_NET_NOTIFY_H

void notify_ready(void);
void notify_reloading(void);
void notify_stopping(void);

#endif
