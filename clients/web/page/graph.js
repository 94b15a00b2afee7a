// Draws what feeds what, from the inputs at the top to the outputs at the bottom.
import {byId, shape} from './dom.js';

const BOX_WIDTH = 88;
const BOX_HEIGHT = 28;
const COLUMN = 100;
const ROW = 58;
const MOST_LETTERS = 10;

/** @typedef {{name: string, row: number, x: number, feeders: Set<Box>}} Box */

/**
 * Each node goes one row below the lowest that feeds it. The server allows no cycles.
 * @param {Box[]} nodes
 */
function assignRows(nodes) {
  for (let hasMoved = true; hasMoved;) {
    hasMoved = false;
    for (const box of nodes) {
      const row = Math.max(0, ...[...box.feeders].map((feeder) => feeder.row + 1));
      hasMoved = hasMoved || row !== box.row;
      box.row = row;
    }
  }
}

/**
 * A wire that passes other rows swings out, so as not to hide behind their boxes.
 * @param {Box} from
 * @param {Box} to
 */
function wire(from, to) {
  const top = from.row * ROW + BOX_HEIGHT;
  const bottom = to.row * ROW;
  const swing = to.row - from.row > 1 ? (from.x < 0 ? -1 : 1) * 0.8 * BOX_WIDTH : 0;
  const middle = (top + bottom) / 2;
  const bends = `${from.x + swing} ${middle} ${to.x + swing} ${middle}`;
  return shape('path', {d: `M${from.x} ${top} C${bends} ${to.x} ${bottom}`});
}

/**
 * @param {Box} box
 * @param {(() => void) | null} onChoose
 */
function drawBox(box, onChoose) {
  const letters = [...box.name];
  const label = letters.length > MOST_LETTERS ? `${letters.slice(0, MOST_LETTERS - 1).join('')}…` : box.name;
  const group = shape('g', onChoose ? {role: 'link', tabindex: 0} : {class: 'port'},
    shape('title', {}, box.name),
    shape('rect', {x: box.x - BOX_WIDTH / 2, y: box.row * ROW, width: BOX_WIDTH, height: BOX_HEIGHT, rx: 8}),
    shape('text', {x: box.x, y: box.row * ROW + BOX_HEIGHT / 2}, label));
  if (onChoose) {
    group.addEventListener('click', onChoose);
    group.addEventListener('keydown', (event) => event.key === 'Enter' && onChoose());
  }
  return group;
}

/**
 * @param {string[]} names Of the nodes.
 * @param {import('./channels.js').Cable[]} cables
 * @param {(name: string) => void} onChoose
 */
export function drawGraph(names, cables, onChoose) {
  /** @type {Map<string, Box>} */
  const boxes = new Map();
  /** @param {string} end The server's own channels get a box for each cable's end. */
  const boxOf = (end) => {
    const name = /^(in|out):/.test(end) ? end : end.split(':')[0];
    const box = boxes.get(name) || {name, row: 0, x: 0, feeders: new Set()};
    boxes.set(name, box);
    return box;
  };
  for (const {from, to} of cables) boxOf(to).feeders.add(boxOf(from));
  assignRows(names.map(boxOf));
  const all = [...boxes.values()];
  const lastRow = 1 + Math.max(0, ...all.map((box) => box.row));
  for (const box of all) if (box.name.startsWith('out:')) box.row = lastRow;

  let width = 0;
  for (let row = 0; row <= lastRow; ++row) {
    /** @param {Box} box */
    const pull = (box) => [...box.feeders].reduce((sum, feeder) => sum + feeder.x / box.feeders.size, 0);
    const members = all.filter((box) => box.row === row);
    members.sort((a, b) => pull(a) - pull(b) || a.name.localeCompare(b.name, 'en', {numeric: true}));
    members.forEach((box, i) => Object.assign(box, {x: (i - (members.length - 1) / 2) * COLUMN}));
    width = Math.max(width, members.length * COLUMN, 3 * COLUMN);
  }

  const height = Math.max(0, ...all.map((box) => box.row * ROW + BOX_HEIGHT)) + 2;
  const graph = byId('graph');
  graph.setAttribute('viewBox', `${-width / 2} -1 ${width} ${height}`);
  Object.assign(graph.style, {width: `${width}px`, height: `${height}px`});
  graph.replaceChildren(
    ...all.flatMap((box) => [...box.feeders].map((feeder) => wire(feeder, box))),
    ...all.map((box) => drawBox(box, names.includes(box.name) ? () => onChoose(box.name) : null)));
}
