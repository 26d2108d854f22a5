/* exported servePictures */
/* global Mediabunny */

// Times are stored to the millisecond.
const tickS = 0.001;
const roundingUs = 500;

/** @type {(kdt: Kdt) => Promise<Handlers<Orders>>} */
async function servePictures(kdt) {
  const packets = new Mediabunny.EncodedPacketSink(await kdt.track(kdt.facts.trackNumber));
  const first = await packets.getFirstPacket();
  let demand = new Demand();

  /**
   * The last intact key packet at or before the time, or else the first packet.
   * @type {(timeUs: number, wanted: Demand) => Promise<Mediabunny.EncodedPacket | null>}
   */
  async function startFor(timeUs, wanted) {
    let key = timeUs > 0 ? await packets.getKeyPacket((timeUs + roundingUs) / 1e6) : null;
    while (key && !wanted.isOver && !kdt.give(key.data).call("can_start_with")) {
      key = await packets.getKeyPacket(key.timestamp - tickS);
    }
    return key ?? first;
  }

  /** @param {number} turn */
  function sendFrame(turn) {
    const {timeUs, durationUs, planes} = kdt.call("last_frame");
    /** @type {Frame} */
    const frame = {timeUs, durationUs, planes: new Uint8Array(planes.reduce((sum, {count}) => sum + count, 0))};
    let filled = 0;
    for (const plane of planes) {
      frame.planes.set(kdt.bytesIn(plane), filled);
      filled += plane.count;
    }
    report("frame", {turn, frame}, [frame.planes.buffer]);
  }

  /** @type {(order: Orders["seek"], wanted: Demand) => Promise<void>} */
  async function decodeFrom({turn, fromUs, mesh}, wanted) {
    let packet = await startFor(fromUs, wanted);
    if (wanted.isOver) return;
    kdt.call("seek_to", fromUs, Number(packet?.sequenceNumber === first?.sequenceNumber), Number(mesh));
    let hasSent = false;
    // Nothing is awaited between the test and a call, so an overtaken seek never touches the module.
    while ((await wanted.goesOn()) && !wanted.isOver) {
      const step = kdt.call("take_step");
      if (step === "needsPacket" && packet) {
        // Mediabunny numbers Matroska's packets by where they are in the file.
        kdt.give(packet.data).call("add_packet", packet.timestamp * 1e6, packet.sequenceNumber);
        packet = await packets.getNextPacket(packet);
      } else if (step === "needsPacket") {
        kdt.call("end_packets");
      } else if (step === "gaveFrame") {
        const {timeUs, durationUs} = kdt.call("last_frame");
        if (timeUs + durationUs <= fromUs) continue;
        wanted.count -= 1;
        sendFrame(turn);
        hasSent = true;
      } else if (step === "ended") {
        if (!hasSent) sendFrame(turn);
        return report("ended", {turn});
      }
    }
  }

  report("videoOpened", {facts: kdt.facts, source: kdt.file.source});
  return {
    seek(order) {
      demand.end();
      demand = new Demand();
      return decodeFrom(order, demand);
    },
    want: ({count}) => demand.add(count),
  };
}
