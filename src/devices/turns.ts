// Devices are opened one at a time. To find a device by name PortAudio opens every card, which makes each busy for the
// others.

/** A device that hangs while it opens must not keep the rest closed. */
const LONGEST_TURN_MS = 5000;

let lastTurn: Promise<void> = Promise.resolve();

/** Calls `begin` when the earlier turns are over. This one lasts until `done` resolves. */
export function takeTurn(begin: () => void, done: Promise<unknown>): void {
  lastTurn = lastTurn.then(async () => {
    let timer: NodeJS.Timeout | undefined;
    begin();
    await Promise.race([done, new Promise((resolve) => (timer = setTimeout(resolve, LONGEST_TURN_MS).unref()))]);
    clearTimeout(timer);
  });
}
