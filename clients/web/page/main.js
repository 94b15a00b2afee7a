// The control page. It keeps no state of its own: it shows the server's tree, and sends OSC.
import {Card} from './card.js';
import {cablesOf} from './channels.js';
import {byId} from './dom.js';
import {Forms} from './forms.js';
import {drawGraph} from './graph.js';
import {notify, startHeader} from './header.js';
import {Keyboard} from './keyboard.js';
import {Link} from './link.js';

/** @type {Map<string, Card>} */
const cards = new Map();

const link = new Link({
  onTree: showTree,
  onReply: showReply,
  onOnline(name) {
    document.title = byId('name').textContent = name;
    showLink(true);
    keyboard.catchUp();
  },
  onOffline: () => showLink(false),
});
const keyboard = new Keyboard(link);
const forms = new Forms(link, notify);
startHeader(link);

/** @param {boolean} isOnline */
function showLink(isOnline) {
  document.body.classList.toggle('offline', !isOnline);
  byId('link').textContent = isOnline ? 'Live' : 'Reconnecting…';
}

/**
 * Cards that stay are left alone, so an edit from elsewhere never takes a slider from under a finger.
 * @param {import('./link.js').Entry} root
 */
function showTree(root) {
  const {graph, model, node} = root.CONTENTS;
  const nodes = new Map(Object.entries(node.CONTENTS));
  for (const [name, card] of cards) {
    const entry = nodes.get(name);
    if (entry && entry.NODE_TYPE === card.typeName) continue;
    card.dispose();
    cards.delete(name);
  }
  for (const [name, entry] of nodes) {
    const card = cards.get(name) || new Card(link, name, entry, graph.NODE_TYPES[entry.NODE_TYPE]);
    if (!cards.has(name)) byId('nodes').append(card.root);
    cards.set(name, card);
    card.setShelf(model.MODELS);
    card.setChannels(entry);
  }
  const cables = cablesOf(graph.CONNECTIONS);
  drawGraph([...nodes.keys()], cables, (name) => /** @type {Card} */ (cards.get(name)).root.focus());
  forms.show(root, cables);
  keyboard.setNodes([...nodes.keys()].filter((name) => 'note' in node.CONTENTS[name].CONTENTS));
}

/**
 * @param {string} address
 * @param {import('./osc.js').Value[]} values
 */
function showReply(address, values) {
  // This one only means that a node went just as the page began to listen to it.
  const isLateListen = values[0] === '' && values[1] === 'not_found';
  if (address === '/error' && !isLateListen) notify(String(values[2]), 'error');
  if (address === '/warning') notify(String(values[1]), 'warning');
  if (address === '/done' && values[0] === '/model/load') notify(`Loaded ${values[1]}`);
}
