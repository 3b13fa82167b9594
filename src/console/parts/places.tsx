// Picks counties by name or code, as a combo box.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Place } from '../../same/places.js';
import { url } from '../api.js';
import { useFetched } from '../hooks.js';
import { bound, Button } from './controls.js';

export function PlacePicker({
  chosen,
  area,
  setChosen,
}: {
  chosen: Place[];
  area: Place[];
  setChosen: (places: Place[]) => void;
}): JSX.Element {
  const [text, setText] = useState('');
  const [focused, setFocused] = useState(false);
  const [active, setActive] = useState(0);
  const typed = text.trim();
  const found = useFetched<Place[]>(typed ? url('places', { text: typed }) : undefined, { delayMs: 120 });
  const offered = (typed ? (found.value ?? []) : area).filter(
    ({ code }) => !chosen.some((place) => place.code === code),
  );
  const open = focused && offered.length > 0;
  const nothingMatches = typed !== '' && found.current && found.value?.length === 0;

  function type(value: string): void {
    setText(value);
    setActive(0);
  }

  function add(place: Place): void {
    setChosen([...chosen, place]);
    type('');
  }

  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: offered.length - 1 }[event.key];
    if (step !== undefined && open) setActive((active + step) % offered.length);
    // What is offered may still be the answer to fewer letters.
    else if (event.key === 'Enter' && offered[active] && found.current) add(offered[active]);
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
              onPress={() => setChosen(chosen.filter((other) => other !== place))}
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
        aria-activedescendant={open ? `offered-${active}` : undefined}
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
            onClick={() => add(place)}
          >
            {place.name} <code class="dim">{place.code}</code>
          </li>
        ))}
      </ul>
      {nothingMatches && <small role="status">No place starts with that. Try “Ada, ID” or 016001.</small>}
    </div>
  );
}
