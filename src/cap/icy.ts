// SHOUTcast servers answer "ICY 200 OK", which Node's HTTP parser refuses. What follows is as in HTTP/1.0.
import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { Duplex } from 'node:stream';

const ICY = 'ICY ';
const MAX_HEAD_BYTES = 16 * 1024;

/** The start of an answer as HTTP, or nothing until enough has come. Some servers end lines with a bare line feed. */
function asHttp(start: Buffer): Buffer | undefined {
  const text = start.toString('latin1');
  if (!ICY.startsWith(text.slice(0, ICY.length))) return start;
  const blankLine = /\r?\n\r?\n/.exec(text);
  if (!blankLine) return start.length > MAX_HEAD_BYTES ? start : undefined;
  const end = blankLine.index + blankLine[0].length;
  const head = `HTTP/1.0 ${text.slice(ICY.length, end).replace(/\r?\n/g, '\r\n')}`;
  return Buffer.concat([Buffer.from(head, 'latin1'), start.subarray(end)]);
}

function translated(socket: Duplex): Duplex {
  let held: Buffer | undefined = Buffer.alloc(0);
  const outer = new Duplex({
    read: () => void socket.resume(),
    write: (bytes: Buffer, _encoding, done) => void socket.write(bytes, done),
    destroy(error, done) {
      socket.destroy();
      done(error);
    },
  });
  socket.on('data', (bytes: Buffer) => {
    const start = held && Buffer.concat([held, bytes]);
    const ready = start ? asHttp(start) : bytes;
    held = ready ? undefined : start;
    if (ready && !outer.push(ready)) socket.pause();
  });
  socket.on('end', () => outer.push(null));
  socket.on('error', (error) => outer.destroy(error));
  return outer;
}

/** For one request, whose answer may be HTTP or ICY. */
export function icyAgent(isSecure: boolean): HttpAgent {
  const agent = isSecure ? new HttpsAgent() : new HttpAgent();
  const connector = agent as unknown as { createConnection(options: object): Duplex };
  const connect = connector.createConnection.bind(agent);
  connector.createConnection = (options) => translated(connect(options));
  return agent;
}
