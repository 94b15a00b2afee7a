// node page_test.js MORPHD PORT, with a JACK server running. The cases run in order, on one page.
import assert from 'node:assert/strict';
import {execFileSync, spawn} from 'node:child_process';
import {once} from 'node:events';
import {dirname, join} from 'node:path';
import process from 'node:process';

import {Browser, until} from './browser.js';

const [morphd, port] = process.argv.slice(2);
const ALPHA = '[aria-label="wood alpha"]';
const browser = new Browser();
let server;

/** By UDP, as another client would. Gives the reply. */
const morphctl = (...words) => execFileSync(join(dirname(morphd), 'morphctl'), words, {encoding: 'utf8'}).trim();
const send = (...words) => morphctl('send', '--port', port, ...words);
const get = (address) => send('/get', address).slice(`/value ${address} `.length);

async function startServer(env = process.env) {
  server = spawn(morphd, ['--port', port], {env, stdio: ['ignore', 'ignore', 'pipe']});
  let log = '';
  server.stderr.on('data', (text) => log += text);
  await until(() => log.includes('ready'));
}

async function stopServer() {
  if (server.kill()) await once(server, 'exit');
}

const cases = {
  async 'a node shows with its models along its slider, and its response with nothing playing'() {
    await browser.waitFor('body:not(.offline)');
    send('/graph/add', 'wood', 'body', 'guitar', 'cello', 'violin');
    await browser.waitFor('.stops', (stops) => stops.textContent === 'guitarcelloviolin');
    await browser.waitFor('canvas', (canvas) => {
      const {data} = canvas.getContext('2d').getImageData(canvas.width / 2, 0, 4, canvas.height);
      return data.some((red, i) => i % 4 === 0 && red > 240 && data[i + 3] > 200);
    });
  },

  async 'dragging a slider changes /get'() {
    await browser.mouse('Pressed', await browser.pointOn(ALPHA, 0.02));
    const middle = await browser.pointOn(ALPHA, 0.5);
    await browser.mouse('Moved', middle);
    await until(() => Math.abs(get('/node/wood/alpha') - 0.5) < 0.01);
    await browser.mouse('Released', middle);
  },

  async 'an OSC change moves the slider, also past the ends of the chain'() {
    send('/node/wood/alpha', '0.25', '0');
    await browser.waitFor(ALPHA, (slider) => slider.value === '0.25');
    send('/node/wood/alpha', '2', '0');
    await browser.waitFor(ALPHA, (slider) => slider.value === '2');
    send('/node/wood/alpha', '0', '0');
    await browser.waitFor(ALPHA, (slider) => slider.value === '0' && slider.max === '1');
  },

  async 'a slider works by keyboard, and a model’s name glides to it'() {
    await browser.look('[aria-label="wood mix"]', (slider) => slider.focus());
    await browser.call('Input.dispatchKeyEvent', {type: 'keyDown', key: 'Home', windowsVirtualKeyCode: 36});
    await until(() => get('/node/wood/mix') === '0');
    await browser.fill('[aria-label="wood glide time"]', '0.1');
    await browser.click('[title="Glide to violin"]');
    await until(() => get('/node/wood/alpha') === '1');
  },

  async 'the forms add and connect a node, and the keys play it'() {
    await browser.fill('#add [name=name]', 'keys');
    await browser.fill('#add [name=type]', 'string');
    await browser.click('#add button');
    await browser.fill('#connect [name=from]', 'keys');
    await browser.fill('#connect [name=to]', 'out:2');
    await browser.click('#connect button');
    await browser.waitFor('#graph path');
    assert.match(send('/list', '/graph'), /keys:1 out:2 0/);

    await browser.call('Input.dispatchKeyEvent', {type: 'keyDown', code: 'KeyA'});
    await browser.mouse('Pressed', await browser.pointOn('[data-pitch="60"]'));
    await browser.waitFor('#voices', (voices) => voices.textContent === '2');
    await browser.waitFor('[aria-label="out:2"]', (meter) => meter.ariaValueNow > -60);
    await browser.call('Input.dispatchKeyEvent', {type: 'keyUp', code: 'KeyA'});
    await browser.mouse('Released', await browser.pointOn('[data-pitch="60"]'));
    await until(() => get('/server/voices') === '0');
  },

  async 'a model loads under its file’s name, and a refusal shows its cause'() {
    const file = join(browser.profile, 'my tap.morph');
    await browser.fill('#load-model [name=kind]', 'body');
    await browser.fill('#load-model [name=file]', file);
    await browser.click('#load-model button');
    await browser.waitFor('#notices .error', (notice) => notice.textContent.includes('my tap.morph'));
    morphctl('fit', 'body', 'cello', '-o', file);
    await browser.click('#load-model button');
    await browser.waitFor('[aria-label=wood] option[value=my-tap]');
  },

  async 'a name full of markup shows as text'() {
    const name = '<img><b>"&amp;\'%41<script>';
    send('/model/load', 'body', name, join(browser.profile, 'my tap.morph'));
    send('/graph/add', name, 'body', name, 'violin');
    send('/graph/connect', name, 'out');
    for (const place of ['.node:last-child h2', '.node:last-child .stops', '#graph', '#connections', '#connect']) {
      await browser.waitFor(place, `(found) => found.textContent.includes(${JSON.stringify(name)})`);
    }
    assert.equal(await browser.look('main', (found) => found.querySelectorAll('b, img, script').length), 0);
    send('/graph/remove', name);
    await browser.waitFor('#nodes', (nodes) => nodes.children.length === 2);
  },

  async 'pan spans left to right or one turn, and a ring’s wires show and are cut as one'() {
    const pan = '[aria-label="keys pan"]';
    send('/node/keys/channels', '2');
    send('/node/keys/pan', '2.5', '0');
    await browser.waitFor(pan, (slider) => slider.min === '-1' && slider.max === '1' && slider.value === '1');
    assert.equal(await browser.look(pan, (slider) => slider.closest('details').open), false);
    send('/node/keys/channels', '8');
    await browser.waitFor(pan, (slider) => slider.value === '0.5');
    await browser.waitFor('#connect [name=from] [value="keys:8"]');

    send('/node/wood/channels', '8');
    send('/graph/connect', 'keys', 'wood');
    send('/graph/disconnect', 'keys:7', 'wood:7');
    await browser.waitFor('[title="Disconnect keys:1–6,8 from wood:1–6,8"]', (cut) => !cut.click());
    await until(() => !send('/list', '/graph').includes('wood'));
  },

  async 'only a node that plays notes offers to follow them'() {
    assert.equal(await browser.look('[aria-label="wood follows"]', () => true), null);
    await browser.look('body', () => {
      const write = WebSocket.prototype.send;
      window.sent = '';
      WebSocket.prototype.send = function(packet) {
        if (packet instanceof Uint8Array) window.sent += new TextDecoder().decode(packet).replace(/\0+/g, ' ');
        write.call(this, packet);
      };
    });
    await browser.fill('[aria-label="keys follows"]', 'velocity');
    await browser.click('[aria-label=keys] [title^="Move with"]');
    await browser.waitFor('body', () => window.sent.includes('/node/keys/alpha/follow ,s velocity'));
  },

  async 'on a phone it fits the screen, and a finger moves a slider'() {
    await browser.resize(360, 740, true);
    await browser.waitFor('html', (page) => page.scrollWidth === 360);
    await browser.call('Input.dispatchTouchEvent', {type: 'touchStart', touchPoints: [await browser.pointOn(ALPHA)]});
    await browser.call('Input.dispatchTouchEvent', {type: 'touchEnd', touchPoints: []});
    await until(() => Math.abs(get('/node/wood/alpha') - 0.5) < 0.01);
  },

  async 'it says when the server has gone, and follows the next one'() {
    await stopServer();
    await browser.waitFor('.offline #link', (link) => link.textContent.startsWith('Reconnecting'));
    await startServer();
    send('/graph/add', 'wood', 'body');
    await browser.waitFor('body:not(.offline) #nodes', (nodes) => nodes.children.length === 1);
    send('/node/wood/alpha', '0.75', '0');
    await browser.waitFor(ALPHA, (slider) => slider.value === '0.75');
  },

  async 'it says when there is no JACK'() {
    await browser.waitFor('#no-jack[hidden]');
    await stopServer();
    await startServer({...process.env, JACK_DEFAULT_SERVER: 'morph-test-absent'});
    await browser.waitFor('body:not(.offline) #no-jack:not([hidden])');
  },
};

async function main() {
  try {
    await startServer();
    await browser.open(`http://127.0.0.1:${Number(port) + 1}/`);
    for (const [name, run] of Object.entries(cases)) {
      console.log(name);
      await run();
      assert.deepEqual(browser.faults, []);
    }
  } catch (error) {
    console.error(error, ...browser.faults);
    process.exitCode = 1;
  }
  await Promise.all([stopServer(), browser.close()]);
}

main();
