"""Servers on loopback that take a second to connect to, as over a satellite.

For each name among its arguments it prints a port, and later the name with the address that was reached first. The
queue of 127.0.0.1 is kept full, so that the system drops a caller's first SYN. 127.0.0.2 answers at once.
"""
import json, select, socket, sys, threading, time


def is_being_called(port):
    rows = [line.split() for line in open('/proc/net/tcp')]
    return any(row[2] == f'0100007F:{port:04X}' and row[3] == '02' for row in rows)


def serve(name):
    slow = socket.create_server(('127.0.0.1', 0), backlog=0)
    port = slow.getsockname()[1]
    other = socket.create_server(('127.0.0.2', port))
    with socket.create_connection(('127.0.0.1', port)):
        sys.stdout.write(json.dumps(dict(name=name, port=port)) + '\n')
        while not is_being_called(port) and not select.select([other], [], [], 0.1)[0]:
            pass
        time.sleep(0.3)
        slow.accept()
    reached = select.select([other, slow], [], [])[0][0].getsockname()[0]
    sys.stdout.write(json.dumps(dict(name=name, reached=reached)) + '\n')


for name in sys.argv[1:]:
    threading.Thread(target=serve, args=[name]).start()
