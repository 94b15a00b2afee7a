import {Alpha} from './alpha.js';
import {isRing} from './channels.js';
import {button, element, setChoices} from './dom.js';
import {Meter} from './meter.js';
import {parameterRow} from './parameter.js';
import {Picture} from './picture.js';

/** @typedef {import('./link.js').Entry} Entry */

const SECOND_THOUGHTS_MS = 3000;

// Parameters that fold away together, in this order.
const FOLDS = {
  Playing: ['mono', 'glide', 'attack', 'release', 'unison', 'detune', 'voices'],
  Place: ['channels', 'pan', 'spread', 'width'],
};

/**
 * Of those in no fold, what a performer reaches for stays in view; the rest folds away.
 * @param {string} name
 * @param {Entry} entry
 */
function isPlayed(name, entry) {
  const isCount = entry.TYPE === 'i' && entry.RANGE[0].MAX > 1;
  return !name.startsWith('alpha_offset_') && !isCount;
}

/** All the controls of one node. */
export class Card {
  /**
   * @param {import('./link.js').Link} link
   * @param {string} name
   * @param {Entry} node
   * @param {import('./link.js').NodeType} type
   */
  constructor(link, name, node, type) {
    const members = node.CONTENTS;
    this.link = link;
    this.name = name;
    this.isRing = isRing(node);
    this.path = node.FULL_PATH;
    this.typeName = node.NODE_TYPE;
    this.type = type;
    this.models = (members.models.VALUE || []).map(String);
    /** @type {string[]} */
    this.shelf = [];
    this.chain = element('div', {class: 'bar'});
    this.alpha = type.IS_MORPH ? new Alpha(link, name, members, type.HAS_INPUT) : null;
    this.picture = new Picture(link, name, members);

    const meter = new Meter(`${name} level`);
    link.listen(members.level.FULL_PATH, ([db]) => meter.show(Number(db)));
    link.listen(members.models.FULL_PATH, (models) => {
      this.models = models.map(String);
      if (this.alpha) this.alpha.setModels(this.models);
      this.showChain();
    });

    this.rows = new Map(Object.keys(members).filter((key) => members[key].INITIAL && key !== 'alpha')
      .map((key) => [key, parameterRow(link, name, key, members[key], this.isRing)]));
    /** @param {string[]} keys */
    const rowsOf = (keys) => element('div', {class: 'parameters'}, ...keys.flatMap((key) => this.rows.get(key) || []));
    const folds = Object.entries(FOLDS).filter(([, keys]) => keys.some((key) => this.rows.has(key)))
      .map(([title, keys]) => element('details', {}, element('summary', {}, title), rowsOf(keys)));
    const others = [...this.rows.keys()].filter((key) => !Object.values(FOLDS).flat().includes(key));
    const played = rowsOf(others.filter((key) => isPlayed(key, members[key])));
    const folded = rowsOf(others.filter((key) => !isPlayed(key, members[key])));
    const transport = !members.play ? [] : [
      button('Play', 'Play once, at its own pitch', () => link.send(`${this.path}/play`)),
      button('Stop', 'Release every note', () => link.send(`${this.path}/stop`)),
    ];
    this.root = element('section', {class: 'node', 'aria-label': name, tabindex: -1},
      element('div', {class: 'title'},
        element('h2', {title: name}, name),
        element('span', {class: 'type', title: type.DESCRIPTION}, node.NODE_TYPE),
        meter.root, ...this.alpha ? [this.alpha.readout] : transport),
      this.picture.canvas, ...this.alpha ? [this.alpha.root] : [], played, ...folds,
      element('details', {}, element('summary', {}, 'Models and more'), this.chain, folded,
        element('div', {class: 'bar'}, ...this.alpha ? transport : [], this.removeButton(name))));
  }

  /** @param {Entry['MODELS']} models Every model that the server has, by kind. */
  setShelf(models) {
    const shelf = models[this.type.MODEL_KIND];
    if (this.chain.hasChildNodes() && JSON.stringify(shelf) === JSON.stringify(this.shelf)) return;
    this.shelf = shelf;
    this.showChain();
  }

  /** @param {Entry} node As it is now. The slider for pan goes round on a ring, and stops at the ends otherwise. */
  setChannels(node) {
    const old = this.rows.get('pan');
    if (!old || isRing(node) === this.isRing) return;
    this.isRing = isRing(node);
    const row = parameterRow(this.link, this.name, 'pan', node.CONTENTS.pan, this.isRing);
    old.replaceWith(row);
    this.rows.set('pan', row);
  }

  dispose() {
    this.picture.dispose();
    this.link.ignoreAllUnder(this.path);
    this.root.remove();
  }

  /** @private */
  showChain() {
    if (!this.type.MODEL_KIND) return;
    /** @param {string[]} models */
    const use = (models) => this.link.send(`${this.path}/models`, ...models);
    const parts = this.models.map((model, place) => {
      const select = element('select', {'aria-label': `Model ${place + 1}`});
      setChoices(select, [...new Set([...this.shelf, model])]);
      select.value = model;
      select.addEventListener('change', () => use(this.models.map((old, i) => i === place ? select.value : old)));
      return /** @type {HTMLElement} */ (select);
    });
    const spare = this.shelf.find((model) => !this.models.includes(model)) || this.models[0];
    if (this.alpha) parts.push(button('+', 'Add a model to the chain', () => use([...this.models, spare])));
    if (this.models.length > 1) parts.push(button('−', 'Drop the last model', () => use(this.models.slice(0, -1))));

    const focused = [...this.chain.children].findIndex((part) => part === document.activeElement);
    this.chain.replaceChildren(...parts);
    if (focused >= 0) parts[Math.min(focused, parts.length - 1)].focus();
  }

  /**
   * It takes two presses. A dialog would stop the whole page.
   * @private @param {string} name
   */
  removeButton(name) {
    const resting = 'Remove node';
    const made = button(resting, `Remove ${name} and its connections`, () => {
      if (made.textContent !== resting) this.link.send('/graph/remove', name);
      made.textContent = 'Really remove?';
      setTimeout(() => made.replaceChildren(resting), SECOND_THOUGHTS_MS);
    });
    made.className = 'remove';
    return made;
  }
}
