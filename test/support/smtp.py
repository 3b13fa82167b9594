"""An SMTP server on loopback that prints its port, then each sign-in and each message, as JSON lines.

Its argument is plain, starttls or smtps. The last two read cert.pem and key.pem.
"""
import asyncio, email, email.policy, json, ssl, sys
from aiosmtpd.smtp import SMTP, AuthResult

mode = sys.argv[1]
graylisted = set()


def say(**fields):
    print(json.dumps(fields), flush=True)


def authenticate(server, session, envelope, mechanism, data):
    password = data.password.decode()
    say(password=password)
    if password.startswith('wrong'):
        return AuthResult(success=False, handled=False, message=f'535 {password} is not the password')
    return AuthResult(success=True)


class Handler:
    async def handle_RCPT(self, server, session, envelope, address, options):
        if session.host_name.startswith('[') or '.' not in session.host_name:
            return '504 the greeting needs a fully qualified name'
        if address.startswith('nobody'):
            return '550 no such user'
        if address.startswith('full'):
            return '452 the mailbox is full'
        if address.startswith('gray') and address not in graylisted:
            graylisted.add(address)
            return '451 try again later'
        envelope.rcpt_tos.append(address)
        return '250 OK'

    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        text = message.get_content().replace('\r\n', '\n')
        say(to=envelope.rcpt_tos, headers=message.keys(), subject=message['subject'], text=text)
        return '250 queued'


async def main():
    tls = None
    if mode != 'plain':
        tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        tls.load_cert_chain('cert.pem', 'key.pem')
    # It would take a password in the clear, so only the client can keep that from happening.
    options = dict(hostname='localhost', authenticator=authenticate, auth_require_tls=False)
    session = lambda: SMTP(Handler(), tls_context=tls if mode == 'starttls' else None, **options)
    server = await asyncio.get_running_loop().create_server(session, '127.0.0.1', 0, ssl=tls if mode == 'smtps' else None)
    say(port=server.sockets[0].getsockname()[1])
    await server.serve_forever()


asyncio.run(main())
