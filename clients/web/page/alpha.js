import {button, element} from './dom.js';
import {Fader} from './fader.js';

const GLIDE_SECONDS = [0.1, 0.5, 1, 2, 4, 8, 16, 30];
const USUAL_GLIDE_SECONDS = 2;
const NEAR = 0.02;
const LEAST_GAP_IN_A_ROW = 0.25;
const NOTE_FEATURES = ['velocity', 'key', 'pressure'];

/** A node's main control: alpha, with the models named along it, and ways to make it move by itself. */
export class Alpha {
  /**
   * @param {import('./link.js').Link} link
   * @param {string} node
   * @param {Record<string, import('./link.js').Entry>} members
   * @param {boolean} hasInput
   */
  constructor(link, node, members, hasInput) {
    this.link = link;
    this.path = members.alpha.FULL_PATH;
    this.limits = members.alpha.RANGE[0];
    this.value = Number(members.alpha.VALUE[0]);
    this.models = members.models.VALUE.map(String);
    this.positions = members.positions.VALUE.map(Number);
    this.isBeyond = false;
    /** @type {HTMLElement[]} */
    this.names = [];

    this.readout = element('output', {'aria-live': 'off'});
    this.fader = new Fader(`${node} alpha`, (value) => {
      link.send(this.path, value);
      this.write(value);
    }, () => this.show());
    this.stops = element('div', {class: 'stops'});
    this.glide = element('select', {'aria-label': `${node} glide time`, title: 'How long a glide or a sweep takes'},
      ...GLIDE_SECONDS.map((time) => new Option(`${time} s`, String(time), false, time === USUAL_GLIDE_SECONDS)));
    this.beyond = button('Beyond', 'Let the slider go past the first and last models', () => {
      this.isBeyond = !this.isBeyond;
      if (!this.isBeyond && this.isOutside()) this.glideTo(this.value < this.ends()[0] ? 0 : this.models.length - 1);
      this.layOut();
    });
    this.root = element('div', {class: 'alpha'}, this.fader.input, this.stops,
      ...this.movers(node, hasInput, 'note' in members));
    this.layOut();

    link.listen(this.path, ([value]) => {
      this.value = Number(value);
      this.show();
    });
    link.listen(members.positions.FULL_PATH, (positions) => {
      this.positions = positions.map(Number);
      this.layOut();
    });
    link.listen(members.weights.FULL_PATH, (weights) => {
      this.root.classList.toggle('weighted', weights.length > 0);
      this.show();
    });
  }

  /** @param {string[]} models */
  setModels(models) {
    this.models = models;
    this.layOut();
  }

  /**
   * @private
   * @param {string} node
   * @param {boolean} hasInput
   * @param {boolean} playsNotes Then there is a choice of what to follow, which needs a second row.
   */
  movers(node, hasInput, playsNotes) {
    const feature = element('select', {'aria-label': `${node} follows`, title: 'What Follow moves with'},
      ...['level', ...NOTE_FEATURES].map((name) => new Option(name)));
    const level = `Move with the level of ${hasInput ? 'its input' : 'input 1'}`;
    const follow = button('Follow', playsNotes ? `${level}, or give each note its own alpha` : level, () => {
      const source = hasInput || NOTE_FEATURES.includes(feature.value) ? [] : ['source', 'in:1'];
      this.link.send(`${this.path}/follow`, feature.value, ...source);
    });
    const sweep = button('Sweep', 'Go to and fro',
      () => this.link.send(`${this.path}/lfo`, 0.5 / Number(this.glide.value), ...this.ends()));
    const hold = button('Hold', 'Stay here', () => this.link.send(`${this.path}/stop`));
    const rows = playsNotes ? [[this.glide, sweep, this.beyond], [follow, feature, hold]] :
      [[this.glide, sweep, follow, hold, this.beyond]];
    return rows.map((row) => element('div', {class: 'bar movers'}, ...row));
  }

  /** @private @param {number} model */
  glideTo(model) {
    this.link.send(this.path, this.positions[model], Number(this.glide.value), 'smooth');
  }

  /** @private */
  ends() {
    return [Math.min(0, ...this.positions), Math.max(1, ...this.positions)];
  }

  /** @private */
  isOutside() {
    const [first, last] = this.ends();
    return this.value < first - NEAR || this.value > last + NEAR;
  }

  /** @private */
  layOut() {
    this.isWide = this.isBeyond || this.isOutside();
    const [min, max] = this.isWide ? [this.limits.MIN, this.limits.MAX] : this.ends();
    this.fader.setRange(min, max, 0.005);
    this.beyond.setAttribute('aria-pressed', String(this.isBeyond));

    // Models and positions arrive one after the other, so for a moment their numbers may differ.
    const shares = this.positions.slice(0, this.models.length).map((position) => (position - min) / (max - min));
    const isStaggered = shares.some((share, model) => share - shares[model - 1] < LEAST_GAP_IN_A_ROW);
    const reach = isStaggered ? 2 : 1;
    this.stops.classList.toggle('staggered', isStaggered);
    this.stops.replaceChildren();
    this.names = shares.map((share, model) => {
      const tick = element('i');
      const name = button(this.models[model], `Glide to ${this.models[model]}`, () => this.glideTo(model));
      const gaps = [shares[model - reach], shares[model + reach]].filter(Number.isFinite);
      const room = Math.min(0.5, ...gaps.map((other) => Math.abs(other - share)));
      tick.style.left = name.style.left = `${100 * share}%`;
      name.style.maxWidth = `${100 * room}%`;
      // Names at the ends turn inwards, to stay on the card.
      const shift = share < NEAR ? '-23px' : share > 1 - NEAR ? 'calc(23px - 100%)' : '-50%';
      name.style.transform = `translateX(${shift})`;
      this.stops.append(tick, name);
      return name;
    });
    this.show();
  }

  /** @private */
  show() {
    if (this.fader.isHeld) return;
    // It widens by itself, but narrows only on a model, or a mover that swings past the ends would make it flicker.
    const isOnModel = this.positions.includes(this.value);
    if (this.isWide ? isOnModel && !this.isBeyond : this.isOutside()) {
      this.layOut();
      return;
    }
    this.fader.input.valueAsNumber = this.value;
    this.write(this.value);
  }

  /** @private @param {number} value */
  write(value) {
    this.readout.value = this.root.classList.contains('weighted') ? 'weights' : `α ${value.toFixed(2)}`;
    const distances = this.positions.map((position) => Math.abs(position - value));
    const nearest = distances.indexOf(Math.min(...distances));
    this.names.forEach((name, model) => name.classList.toggle('near', model === nearest));
    this.fader.input.setAttribute('aria-valuetext', `${value.toFixed(2)}, nearest to ${this.models[nearest]}`);
  }
}
