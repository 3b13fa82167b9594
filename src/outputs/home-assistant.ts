// Announces the box to Home Assistant by MQTT discovery. Every entity reads the retained status, and none takes orders.
import { createHash } from 'node:crypto';

/** Home Assistant refuses a longer state. */
const STATE_CHARACTERS = 255;

interface Entity {
  component: 'binary_sensor' | 'sensor';
  id: string;
  name: string;
  /** In Jinja. The status of a box that is offline has none of these fields. */
  value: string;
  deviceClass?: string;
}

function onIf(condition: string): string {
  return `'ON' if ${condition} else 'OFF'`;
}

const ENTITIES: Entity[] = [
  { component: 'binary_sensor', id: 'on_air', name: 'Alert on air', value: onIf("value_json.get('onAir')") },
  {
    component: 'binary_sensor',
    id: 'alarm',
    name: 'Alarm',
    value: onIf("value_json.get('alarms')"),
    deviceClass: 'problem',
  },
  {
    component: 'sensor',
    id: 'alarms',
    name: 'Alarms',
    value: `(value_json.get('alarms', []) | map(attribute='kind') | unique | join(', ') or 'none')[:${STATE_CHARACTERS}]`,
  },
  { component: 'sensor', id: 'held', name: 'Alerts held', value: "value_json.get('held', []) | length" },
  {
    component: 'sensor',
    id: 'last_alert',
    name: 'Last alert',
    value: `value_json.get('lastAlert', {}).get('title', 'none')[:${STATE_CHARACTERS}]`,
  },
];

/** A topic level and an ID take few characters, so the hash keeps apart names that differ in the others. */
function slug(name: string): string {
  const hash = createHash('sha256').update(name).digest('hex').slice(0, 6);
  return `${name.toLowerCase().replace(/[^a-z0-9]+/g, '_')}_${hash}`;
}

function inputEntity(name: string, index: number): Entity {
  const value = onIf(`value_json.get('inputs') and value_json.inputs[${index}].up`);
  return {
    component: 'binary_sensor',
    id: `input_${slug(name)}`,
    name: `Input ${name}`,
    value,
    deviceClass: 'connectivity',
  };
}

export function discoveryMessages(
  prefix: string,
  { station, topic, inputs }: { station: string; topic: string; inputs: string[] },
): { topic: string; body: string }[] {
  const node = slug(topic);
  const status = `${topic}/status`;
  return [...ENTITIES, ...inputs.map(inputEntity)].map(({ component, id, name, value, deviceClass }) => ({
    topic: `${prefix}/${component}/${node}/${id}/config`,
    body: JSON.stringify({
      name,
      unique_id: `${node}_${id}`,
      device_class: deviceClass,
      state_topic: status,
      value_template: `{{ ${value} }}`,
      availability_topic: status,
      availability_template: "{{ 'online' if value_json.online else 'offline' }}",
      device: { identifiers: [node], name: `${station} EAS`, model: 'soft-endec' },
      origin: { name: 'soft-endec' },
    }),
  }));
}
