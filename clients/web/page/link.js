// The page's line to the server: OSCQuery's tree and its WebSocket, kept up through any break.
import {decode, encode} from './osc.js';

/** @typedef {import('./osc.js').Value} Value */
/** @typedef {(values: Value[]) => void} Listener */

/**
 * @typedef {object} NodeType
 * @property {string} DESCRIPTION
 * @property {string} MODEL_KIND
 * @property {boolean} HAS_INPUT
 * @property {boolean} HAS_DEFAULT_MODELS
 * @property {boolean} IS_MORPH
 */

/**
 * A container or method of the tree. Which attributes it has depends on which it is; docs/web.md lists them.
 * @typedef {object} Entry
 * @property {string} FULL_PATH
 * @property {Record<string, Entry>} CONTENTS
 * @property {string} DESCRIPTION
 * @property {string} TYPE
 * @property {Value[]} VALUE
 * @property {Value[]} INITIAL
 * @property {{MIN: number, MAX: number, VALS?: string[]}[]} RANGE
 * @property {string[]} [UNIT]
 * @property {string} NODE_TYPE
 * @property {Record<string, NodeType>} NODE_TYPES
 * @property {[string, string, number][]} CONNECTIONS
 * @property {number} INPUTS
 * @property {Record<string, string[]>} MODELS
 */

/**
 * @typedef {object} Events
 * @property {(root: Entry) => void} onTree At each connection, and whenever the tree's shape changes.
 * @property {(name: string) => void} onOnline
 * @property {() => void} onOffline
 * @property {(address: string, values: Value[]) => void} onReply
 */

const RETRY_MS = 500;
const PING_MS = 1500;
const MOST_PINGS_UNANSWERED = 3;

/** @param {string} path */
async function fetchJson(path) {
  const response = await fetch(path, {headers: {Accept: 'application/json'}});
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

export class Link {
  /** @param {Events} events */
  constructor(events) {
    this.events = events;
    /** @type {WebSocket | null} */
    this.socket = null;
    /** @type {Map<string, Listener>} */
    this.listeners = new Map();
    this.pingsUnanswered = 0;
    this.isFetching = false;
    this.isStale = false;
    this.connect();
    setInterval(() => this.ping(), PING_MS);
  }

  /**
   * Nothing is kept for later: a gesture that arrived after a break would only surprise.
   * @param {string} address
   * @param {Value[]} values
   * @returns {boolean} Whether it went.
   */
  send(address, ...values) {
    return this.write(encode(address, values));
  }

  /**
   * `listener` gets the value soon, and then each change. It replaces any other for that address.
   * @param {string} address
   * @param {Listener} listener
   */
  listen(address, listener) {
    this.listeners.set(address, listener);
    this.command('LISTEN', address);
  }

  /** @param {string} address */
  ignore(address) {
    if (this.listeners.delete(address)) this.command('IGNORE', address);
  }

  /** @param {string} path Of a container. */
  ignoreAllUnder(path) {
    for (const address of this.listenedUnder(path)) this.ignore(address);
  }

  /** @private @param {string} path */
  listenedUnder(path) {
    return [...this.listeners.keys()].filter((address) => address.startsWith(`${path}/`));
  }

  /** @private @param {string} name @param {string} address */
  command(name, address) {
    this.write(JSON.stringify({COMMAND: name, DATA: address}));
  }

  /** @private @param {string | Uint8Array} message */
  write(message) {
    if (!this.socket || this.socket.readyState !== WebSocket.OPEN) return false;
    this.socket.send(message);
    return true;
  }

  /** @private */
  connect() {
    const socket = new WebSocket(`ws://${location.host}/?BUNDLES`);
    socket.binaryType = 'arraybuffer';
    socket.onopen = () => this.greet().catch(() => this.drop(socket));
    socket.onmessage = (event) => this.take(event.data);
    socket.onclose = () => this.drop(socket);
    this.socket = socket;
    this.pingsUnanswered = 0;
  }

  /** @private */
  async greet() {
    const socket = this.socket;
    const host = await fetchJson('/?HOST_INFO');
    await this.fetchTree();
    if (socket !== this.socket) return;
    for (const address of this.listeners.keys()) this.command('LISTEN', address);
    this.events.onOnline(host.NAME);
  }

  /** @private @param {WebSocket | null} socket */
  drop(socket) {
    if (!socket || socket !== this.socket) return;
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
    this.socket = null;
    this.events.onOffline();
    setTimeout(() => this.connect(), RETRY_MS);
  }

  /**
   * A phone that leaves the network gets no word of it from the socket.
   * @private
   */
  ping() {
    if (++this.pingsUnanswered > MOST_PINGS_UNANSWERED) this.drop(this.socket);
    this.send('/server/ping');
  }

  /** @private @param {string | ArrayBuffer} data */
  take(data) {
    this.pingsUnanswered = 0;
    if (typeof data === 'string') {
      const {COMMAND, DATA} = JSON.parse(data);
      // A node that has come back before the page saw it go has lost its listeners on the server.
      if (COMMAND === 'PATH_ADDED') for (const address of this.listenedUnder(DATA)) this.command('LISTEN', address);
      const socket = this.socket;
      if (COMMAND === 'PATH_CHANGED') this.fetchTree().catch(() => this.drop(socket));
      return;
    }
    for (const {address, values} of decode(new Uint8Array(data))) {
      const listener = this.listeners.get(address);
      if (listener) listener(values);
      else this.events.onReply(address, values);
    }
  }

  /**
   * One fetch at a time, and one more if anything changed meanwhile.
   * @private
   */
  async fetchTree() {
    this.isStale = true;
    if (this.isFetching) return;
    this.isFetching = true;
    try {
      while (this.isStale) {
        this.isStale = false;
        this.events.onTree(await fetchJson('/'));
      }
    } finally {
      this.isFetching = false;
    }
  }
}
