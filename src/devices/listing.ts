// The table of "endec devices".
import { CLAIMED_CHANNELS, type DeviceInfo } from './protocol.js';

const SWAP_WARNING = 'the same model as another card, so their names can swap at a reboot (see native-notes/alsa.md)';

function cell(channels: number | boolean): string {
  const isUncounted = channels === true || Number(channels) >= CLAIMED_CHANNELS;
  return (isUncounted ? 'yes' : String(channels || '-')).padStart(3);
}

function holders({ card }: DeviceInfo): string[] {
  return [
    ...(card?.inputHolder ? [`input busy: ${card.inputHolder}`] : []),
    ...(card?.outputHolder ? [`output busy: ${card.outputHolder}`] : []),
  ];
}

/** A further device of a card that has its line already. */
function mention(device: DeviceInfo): string {
  const directions = [device.inputs && 'in', device.outputs && 'out'].filter(Boolean).join(' and ');
  return `also DEV=${device.card?.device} (${[directions, ...holders(device)].join(', ')})`;
}

function line(device: DeviceInfo, further: DeviceInfo[], nameWidth: number): string {
  const { name, inputs, outputs, description, card } = device;
  const state = holders(device).join(', ') || (card && 'free');
  const notes = [description, state, ...further.map(mention), card?.canSwapName && SWAP_WARNING];
  const comment = notes.filter(Boolean).join('; ');
  return `${cell(inputs)}  ${cell(outputs)}  ${comment ? `${name.padEnd(nameWidth)}  # ${comment}` : name}`;
}

/** A line for each card and each name that the station has defined. With `all`, one for every device and plug-in. */
export function deviceTable(devices: DeviceInfo[], all: boolean): string[] {
  const onSameCard = (device: DeviceInfo): DeviceInfo[] =>
    device.card && !all ? devices.filter(({ card }) => card?.id === device.card?.id) : [device];
  const shown = devices.filter((device) => all || (!device.isPlugIn && onSameCard(device)[0] === device));
  if (shown.length === 0) return [];
  const nameWidth = Math.max(...shown.map(({ name }) => name.length));
  return [' IN  OUT  NAME', ...shown.map((device) => line(device, onSameCard(device).slice(1), nameWidth))];
}
