// Names for the channels of nodes, and for wires that run side by side.

/** @typedef {import('./link.js').Entry} Entry */
/** @typedef {Entry['CONNECTIONS']} Wires */
/** @typedef {{from: string, to: string, db: number, wires: Wires}} Cable */

const STEREO = 2;

/** @param {Entry} node A type with no `channels` counts as one. */
export function channelCount(node) {
  return node.CONTENTS.channels ? Number(node.CONTENTS.channels.VALUE[0]) : 1;
}

/** @param {Entry} node */
export function isRing(node) {
  return channelCount(node) > STEREO;
}

/**
 * An end as a whole, and then each of its channels.
 * @param {string} end
 * @param {number} count
 */
export function withChannels(end, count) {
  return [end, ...Array.from({length: count}, (_, i) => `${end}:${i + 1}`)];
}

/** @param {string} end With its channel. */
function withoutChannel(end) {
  return end.slice(0, end.lastIndexOf(':'));
}

/** @param {string[]} ends Of one owner. They become a name such as "out:1–4,7". */
function joinEnds(ends) {
  const channels = new Set(ends.map((end) => Number(end.split(':').pop())));
  const runs = [...channels].filter((channel) => !channels.has(channel - 1)).sort((a, b) => a - b).map((first) => {
    let last = first;
    while (channels.has(last + 1)) ++last;
    return last > first ? `${first}–${last}` : first;
  });
  return `${withoutChannel(ends[0])}:${runs.join(',')}`;
}

/**
 * More than two wires between the same two, at one gain, become one cable. A ring would otherwise fill the page.
 * @param {Wires} wires
 * @returns {Cable[]}
 */
export function cablesOf(wires) {
  /** @type {Map<string, Wires>} */
  const groups = new Map();
  for (const wire of wires) {
    const key = `${withoutChannel(wire[0])} ${withoutChannel(wire[1])} ${wire[2]}`;
    groups.set(key, [...groups.get(key) || [], wire]);
  }
  return [...groups.values()]
    .flatMap((group) => group.length > STEREO ? [group] : group.map((wire) => [wire]))
    .map((group) => ({
      from: joinEnds(group.map(([from]) => from)),
      to: joinEnds(group.map(([, to]) => to)),
      db: group[0][2],
      wires: group,
    }));
}
