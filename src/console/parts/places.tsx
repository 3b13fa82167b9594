// Picks counties by name or code, as a combo box. Enter takes what was typed, however far behind the list is.
import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { Place } from '../../same/places.js';
import { get, sentenceOf, url } from '../api.js';
import { useFetched } from '../hooks.js';
import { bound, Button, Problem } from './controls.js';

interface PlacePickerProps {
  chosen: Place[];
  area: Place[];
  change: (next: (chosen: Place[]) => Place[]) => void;
  /** Is told of what has been typed and is not yet among the chosen. */
  setUnadded: (text: string) => void;
}

/** So that they are added in the order typed. */
let lastLookUp = Promise.resolve();

export function PlacePicker({ chosen, area, change, setUnadded }: PlacePickerProps): JSX.Element {
  const [text, setText] = useState('');
  const [focused, setFocused] = useState(false);
  /** By the arrow keys. */
  const [pointedAt, setPointedAt] = useState<Place>();
  const [lookingUp, setLookingUp] = useState<string[]>([]);
  const [misses, setMisses] = useState<{ typed: string; why: string }[]>([]);
  const typed = text.trim();
  const found = useFetched<Place[]>(typed ? url('places', { text: typed }) : undefined, { delayMs: 120 });
  const isChosen = ({ code }: Place): boolean => chosen.some((place) => place.code === code);
  const offered = typed ? (found.current && found.value) || [] : area.filter((place) => !isChosen(place));
  const open = focused && offered.length > 0;
  const active = pointedAt ? offered.indexOf(pointedAt) : -Number(!typed);
  const nothingMatches = typed !== '' && found.current && found.value?.length === 0;
  const unadded = typed || lookingUp[0] || misses[0]?.typed || '';
  useLayoutEffect(() => setUnadded(unadded), [unadded]);

  function type(value: string): void {
    setText(value);
    setPointedAt(undefined);
  }

  function add(place: Place): void {
    change((places) => (places.some(({ code }) => code === place.code) ? places : [...places, place]));
  }

  function pick(place: Place): void {
    add(place);
    type('');
  }

  async function addBestMatch(typed: string): Promise<void> {
    try {
      const [best] = await get<Place[]>(url('places', { text: typed }));
      if (!best) throw new Error('no place starts with that.');
      add(best);
    } catch (error) {
      setMisses((last) => [...last, { typed, why: sentenceOf(error) }]);
    }
    setLookingUp((last) => last.slice(1));
  }

  function enter(input: HTMLInputElement): void {
    const typed = input.value.trim();
    // The next key may come before the page is drawn again.
    input.value = '';
    if (pointedAt) return pick(pointedAt);
    type('');
    if (!typed) return;
    setLookingUp((last) => [...last, typed]);
    lastLookUp = lastLookUp.then(() => addBestMatch(typed));
  }

  function onKeyDown(event: KeyboardEvent): void {
    const next = { ArrowDown: active + 1, ArrowUp: Math.max(0, active) - 1 }[event.key];
    if (next !== undefined && open) setPointedAt(offered.at(next % offered.length));
    else if (event.key === 'Enter') enter(event.currentTarget as HTMLInputElement);
    else if (event.key === 'Escape') type('');
    else return;
    event.preventDefault();
  }

  return (
    <div class="field places">
      <label for="place">Counties</label>
      <ul class="chips" aria-label="Chosen counties">
        {chosen.map((place) => (
          <li key={place.code}>
            {place.name}
            <Button
              kind="quiet"
              label={`Remove ${place.name}`}
              onPress={() => change((places) => places.filter(({ code }) => code !== place.code))}
            >
              ×
            </Button>
          </li>
        ))}
      </ul>
      <input
        {...bound(text, type)}
        id="place"
        role="combobox"
        placeholder="Add by name or code"
        autocomplete="off"
        aria-expanded={open}
        aria-controls="offered"
        aria-activedescendant={open && active >= 0 ? `offered-${active}` : undefined}
        onKeyDown={onKeyDown}
        onFocus={() => setFocused(true)}
        onBlur={() => setFocused(false)}
      />
      <ul
        id="offered"
        role="listbox"
        aria-label="Matching places"
        hidden={!open}
        onMouseDown={(event) => event.preventDefault()}
      >
        {offered.map((place, index) => (
          <li
            key={place.code}
            id={`offered-${index}`}
            role="option"
            aria-selected={index === active}
            onClick={(event) => event.detail < 2 && pick(place)}
          >
            {place.name} <code>{isChosen(place) ? 'chosen' : place.code}</code>
          </li>
        ))}
      </ul>
      {nothingMatches && <small>No place starts with that. Try “Ada, ID” or 016001.</small>}
      {misses.length > 0 && (
        <div class="buttons">
          <Problem text={misses.map(({ typed, why }) => `“${typed}” was not added. ${why}`).join(' ')} />
          <Button onPress={() => setMisses([])}>Clear</Button>
        </div>
      )}
    </div>
  );
}
