// The control for one parameter, chosen by its type and range.
import {button, element, setChoices} from './dom.js';
import {Fader} from './fader.js';

/** @typedef {import('./link.js').Entry} Entry */
/** @typedef {import('./osc.js').Value} Value */
/** @typedef {{parts: HTMLElement[], show: (value: Value) => void}} Control */
/** @typedef {(entry: Entry, label: string, set: (value: Value) => void, isRing: boolean) => Control} MakeControl */

// A slip of the finger must not reach the +48 dB that the server allows. The number beside the slider can.
const QUIETEST_DB = -60;
const LOUDEST_DB = 12;
const FULL_TURN = 2;

/** @type {MakeControl} */
function menu(entry, label, set) {
  const select = element('select', {'aria-label': label});
  setChoices(select, entry.RANGE[0].VALS || []);
  select.addEventListener('change', () => set(select.value));
  return {parts: [select], show: (value) => Object.assign(select, {value})};
}

/** @type {MakeControl} */
function toggle(entry, label, set) {
  let isOn = false;
  const made = button('off', entry.DESCRIPTION, () => set(isOn ? 0 : 1));
  made.setAttribute('aria-label', label);
  return {
    parts: [made],
    show(value) {
      isOn = value === 1;
      made.textContent = isOn ? 'on' : 'off';
      made.setAttribute('aria-pressed', String(isOn));
    },
  };
}

/** @param {number} pan */
function inOneTurn(pan) {
  return Math.abs(pan) <= FULL_TURN / 2 ? pan : pan - FULL_TURN * Math.round(pan / FULL_TURN);
}

/**
 * How values lie along a slider.
 * @param {Entry} entry
 * @param {boolean} isRing
 * @returns {{min: number, max: number, step: number, place: (value: number) => number, at: (place: number) => number}}
 */
function scaleOf(entry, isRing) {
  const {MIN, MAX} = entry.RANGE[0];
  const even = {min: MIN, max: MAX, step: 1, place: Number, at: Number};
  if (entry.TYPE === 'i') return even;
  if (String(entry.UNIT) === 'gain.db') {
    return {...even, min: QUIETEST_DB, max: LOUDEST_DB, step: 0.5, at: (db) => db > QUIETEST_DB ? db : MIN};
  }
  // From -1 to 1 is left to right, and also once round a ring, where further turns come to the same places.
  if (entry.FULL_PATH.endsWith('/pan')) {
    return {...even, min: -1, max: 1, step: 0.01, place: isRing ? inOneTurn : Number};
  }
  if (MIN > 0) return {min: Math.log2(MIN), max: Math.log2(MAX), step: 0.02, place: Math.log2, at: (x) => 2 ** x};
  // Short times need most of the room.
  if (String(entry.UNIT) === 's') {
    return {min: 0, max: 1, step: 0.01, place: (seconds) => Math.cbrt(seconds / MAX), at: (x) => MAX * x ** 3};
  }
  return {...even, step: MAX - MIN > 10 ? 0.1 : 0.01};
}

/** @type {MakeControl} */
function slider(entry, label, set, isRing) {
  const scale = scaleOf(entry, isRing);
  const number = element('input', {type: 'number', step: 'any', 'aria-label': `${label}, exactly`});
  let latest = 0;
  let isTyping = false;

  /** @param {number} value */
  const write = (value) => {
    const text = String(Number(value.toFixed(2)));
    fader.input.setAttribute('aria-valuetext', text);
    if (!isTyping) number.value = text;
  };
  const showLatest = () => {
    if (fader.isHeld) return;
    fader.input.valueAsNumber = scale.place(latest);
    write(latest);
  };
  // A whole number may rebuild the node, so it is sent only when the hand lets go.
  const isWhole = entry.TYPE === 'i';
  const fader = new Fader(label, (place) => {
    write(scale.at(place));
    if (!isWhole) set(scale.at(place));
  }, showLatest);
  fader.setRange(scale.min, scale.max, scale.step);
  if (isWhole) fader.input.addEventListener('change', () => set(fader.input.valueAsNumber));
  fader.input.addEventListener('dblclick', () => set(entry.INITIAL[0]));

  number.addEventListener('input', () => {
    isTyping = true;
  });
  number.addEventListener('change', () => {
    isTyping = false;
    if (Number.isFinite(number.valueAsNumber)) set(number.valueAsNumber);
  });
  number.addEventListener('blur', () => {
    isTyping = false;
    showLatest();
  });
  return {
    parts: [fader.input, number],
    show(value) {
      latest = Number(value);
      showLatest();
    },
  };
}

/** @param {Entry} entry */
function controlFor(entry) {
  const {MIN, MAX, VALS} = entry.RANGE[0];
  if (VALS) return menu;
  return entry.TYPE === 'i' && MIN === 0 && MAX === 1 ? toggle : slider;
}

/**
 * @param {import('./link.js').Link} link
 * @param {string} node
 * @param {string} name
 * @param {Entry} entry
 * @param {boolean} isRing Whether the node's channels are.
 */
export function parameterRow(link, node, name, entry, isRing) {
  const control = controlFor(entry)(entry, `${node} ${name}`, (value) => link.send(entry.FULL_PATH, value), isRing);
  control.show(entry.VALUE[0]);
  link.listen(entry.FULL_PATH, (values) => control.show(values[0]));
  const caption = name.replace('alpha_offset_', 'α + ') + (String(entry.UNIT) === 'gain.db' ? ', dB' : '');
  return element('div', {class: 'parameter', title: entry.DESCRIPTION}, element('span', {}, caption), ...control.parts);
}
