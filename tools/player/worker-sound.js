/* exported serveSound */
/* global Mediabunny */

// The page starts each piece by itself, so they should be few; and short, so that it starts soon.
const pieceS = 0.25;
// Stored times are rounded. A larger step than this is a gap.
const gapUs = 10_000;

/** @type {Record<number, (code: number) => number>} G.711's samples, by the tags of A-law and μ-law. */
const expansions = {
  6(code) {
    const [step, segment] = [(code ^ 0x55) & 15, (code ^ 0x55) >> 4 & 7];
    const size = segment === 0 ? 16 * step + 8 : 16 * step + 264 << segment - 1;
    return (code & 0x80 ? size : -size) / 32768;
  },
  7(code) {
    const size = (8 * (~code & 15) + 132 << (~code >> 4 & 7)) - 132;
    return (code & 0x80 ? size : -size) / 32768;
  },
};

/**
 * Mediabunny decodes the usual codecs, mostly through the browser.
 * @type {(track: Mediabunny.InputAudioTrack, fromS: number) => AsyncGenerator<SoundPiece>}
 */
async function* decodedSound(track, fromS) {
  for await (const sample of new Mediabunny.AudioSampleSink(track).samples(fromS)) {
    const channels = Array.from({length: sample.numberOfChannels}, (_, planeIndex) => {
      const channel = new Float32Array(sample.numberOfFrames);
      sample.copyTo(channel, {planeIndex, format: "f32-planar"});
      return channel;
    });
    const {microsecondTimestamp: timeUs, sampleRate} = sample;
    sample.close();
    yield {timeUs, sampleRate, channels};
  }
}

/**
 * It does not know a camera's G.711, in the form that Matroska has for it.
 * @param {Mediabunny.InputAudioTrack} track
 * @param {number} fromS
 * @param {(code: number) => number} expand
 * @returns {AsyncGenerator<SoundPiece>}
 */
async function* expandedSound(track, fromS, expand) {
  const packets = new Mediabunny.EncodedPacketSink(track);
  const [count, sampleRate] = [await track.getNumberOfChannels(), await track.getSampleRate()];
  for await (const {data, microsecondTimestamp} of packets.packets((await packets.getPacket(fromS)) ?? undefined)) {
    const channels = Array.from({length: count}, (_, channel) =>
      Float32Array.from({length: data.length / count}, (_, at) => expand(data[at * count + channel])));
    yield {timeUs: microsecondTimestamp, sampleRate, channels};
  }
}

/** @type {(short: AsyncGenerator<SoundPiece>) => AsyncGenerator<SoundPiece>} */
async function* longerPieces(short) {
  /** @type {SoundPiece[]} */
  let run = [];
  let length = 0;
  function takeRun() {
    const channels = run[0].channels.map(() => new Float32Array(length));
    let filled = 0;
    for (const piece of run) {
      channels.forEach((channel, index) => channel.set(piece.channels[index], filled));
      filled += piece.channels[0].length;
    }
    const whole = {...run[0], channels};
    [run, length] = [[], 0];
    return whole;
  }
  for await (const piece of short) {
    const follows = (/** @type {SoundPiece} */ first) =>
      first.sampleRate === piece.sampleRate && first.channels.length === piece.channels.length &&
      Math.abs(first.timeUs + 1e6 * length / first.sampleRate - piece.timeUs) < gapUs;
    if (length > 0 && !follows(run[0])) yield takeRun();
    if (piece.channels[0].length > 0) run.push(piece);
    length += piece.channels[0].length;
    if (length >= pieceS * piece.sampleRate) yield takeRun();
  }
  if (length > 0) yield takeRun();
}

/** @type {(kdt: Kdt) => Promise<Handlers<Orders>>} */
async function serveSound(kdt) {
  const {name} = kdt.file.source;
  const track = await kdt.track(kdt.facts.sound.trackNumber);
  const expand = expansions[kdt.facts.sound.waveFormatTag];
  if (!track.isAudioTrack() || !(expand || (await track.canDecode()))) {
    const where = self.isSecureContext ? "" : " in a page that came by plain HTTP";
    throw new Error(`${name}: this browser cannot play its sound (${await track.getInternalCodecId()})${where}; ` +
      "kdt decode keeps it");
  }
  let demand = new Demand();

  /** @type {(order: Orders["seek"], wanted: Demand) => Promise<void>} */
  const decodeFrom = async ({turn, fromUs}, wanted) => {
    // A decoder stops at a damaged packet, so it is started again this much later.
    const retryUs = 1e6;
    for (let timeUs = fromUs; timeUs < kdt.facts.endUs && !wanted.isOver; timeUs += retryUs) {
      try {
        const short = expand ? expandedSound(track, timeUs / 1e6, expand) : decodedSound(track, timeUs / 1e6);
        for await (const piece of longerPieces(short)) {
          if (!(await wanted.goesOn())) return;
          wanted.count -= 1;
          timeUs = Math.max(timeUs, piece.timeUs);
          report("sound", {turn, piece}, piece.channels.map(({buffer}) => buffer));
        }
        return;
      } catch {
        report("warning", {text: `${name}: some of its sound is damaged, and is left out`});
        await letOrdersIn();
      }
    }
  };

  report("soundOpened", {sampleRate: await track.getSampleRate()});
  return {
    seek(order) {
      demand.end();
      demand = new Demand();
      return decodeFrom(order, demand);
    },
    want: ({count}) => demand.add(count),
  };
}
