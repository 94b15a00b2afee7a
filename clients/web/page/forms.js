// Edits of the graph: connect, add a node, load a model.
import {channelCount, withChannels} from './channels.js';
import {button, byId, element, setChoices} from './dom.js';

/** @typedef {import('./link.js').Entry} Entry */

/** @param {string} form @param {string} name */
function field(form, name) {
  return /** @type {HTMLSelectElement} */ (byId(form).querySelector(`[name="${name}"]`));
}

/**
 * @param {string} form
 * @param {(text: (name: string) => string) => void} action
 */
function onSubmit(form, action) {
  byId(form).addEventListener('submit', (event) => {
    event.preventDefault();
    action((name) => field(form, name).value.trim());
  });
}

/** @param {string} file */
function modelNameFor(file) {
  return file.replace(/^.*[/\\]|\.[^./\\]*$/g, '').replace(/[\s#*,:?[\]{}]+/g, '-');
}

/** @param {'in' | 'out'} side @param {Entry} root */
function channelsOf(side, root) {
  const count = root.CONTENTS.server.CONTENTS[`${side}_levels`].TYPE.length;
  return count > 0 ? withChannels(side, count) : [];
}

/** @param {string} end @param {Entry} node */
function endsOf(end, node) {
  return channelCount(node) > 1 ? withChannels(end, channelCount(node)) : [end];
}

export class Forms {
  /**
   * @param {import('./link.js').Link} link
   * @param {(text: string) => void} notify
   */
  constructor(link, notify) {
    this.link = link;
    /** @type {Entry | null} */
    this.tree = null;
    onSubmit('connect', (text) => link.send('/graph/connect', text('from'), text('to'), text('gain')));
    onSubmit('add', (text) => link.send('/graph/add', text('name'), text('type'), ...[text('model')].filter(Boolean)));
    onSubmit('load-model', (text) => {
      const file = text('file').replace(/^(["'])(.*)\1$/, '$2'); // File managers copy a path in quotes.
      const options = text('options').match(/"[^"]*"|[^\s=]+/g) || [];
      const words = options.map((word) => word.replace(/^"|"$/g, ''));
      link.send('/model/load', text('kind'), text('name') || modelNameFor(file), file, ...words);
      notify(`Loading ${file}…`);
    });
    field('add', 'type').addEventListener('change', () => this.offerModels());
  }

  /**
   * @param {Entry} root
   * @param {import('./channels.js').Cable[]} cables
   */
  show(root, cables) {
    this.tree = root;
    const {graph, model, node} = root.CONTENTS;
    const names = Object.keys(node.CONTENTS);
    const inputs = names.flatMap((name) => {
      const letters = [...'abcdefgh'.slice(0, node.CONTENTS[name].INPUTS)];
      return letters.flatMap((letter) => endsOf(letters.length > 1 ? `${name}:${letter}` : name, node.CONTENTS[name]));
    });
    const outputs = names.flatMap((name) => endsOf(name, node.CONTENTS[name]));
    setChoices(field('connect', 'from'), [...outputs, ...channelsOf('in', root)]);
    setChoices(field('connect', 'to'), [...channelsOf('out', root), ...inputs]);
    setChoices(field('add', 'type'), Object.keys(graph.NODE_TYPES));
    setChoices(field('load-model', 'kind'), Object.keys(model.MODELS));
    this.offerModels();

    byId('connections').replaceChildren(...cables.map(({from, to, db, wires}) => {
      const cut = button('Cut', `Disconnect ${from} from ${to}`, () => {
        for (const wire of wires) this.link.send('/graph/disconnect', wire[0], wire[1]);
      });
      return element('li', {}, `${from} → ${to}${db === 0 ? '' : `, ${db} dB`}`, cut);
    }));
  }

  /**
   * A type with a chain of its own needs no model to be named.
   * @private
   */
  offerModels() {
    if (!this.tree) return;
    const {graph, model} = this.tree.CONTENTS;
    const type = graph.NODE_TYPES[field('add', 'type').value];
    const needsModel = type.MODEL_KIND !== '' && !type.HAS_DEFAULT_MODELS;
    setChoices(field('add', 'model'), needsModel ? model.MODELS[type.MODEL_KIND] : []);
    byId('only-model').hidden = !needsModel;
  }
}
