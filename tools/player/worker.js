// The page starts this script up to three times for a file: for its pictures, its sound and its
// tracks, so that none waits for another. Pack.cmake puts the libraries and the parts before it.

/**
 * @template {keyof Reports} Kind
 * @param {Kind} kind
 * @param {Reports[Kind]} message
 * @param {Transferable[]} transfer
 */
function report(kind, message, transfer = []) {
  self.postMessage({kind, message}, {transfer});
}

let fileName = "";

/** @type {Handlers<Orders>} */
let handlers = {
  async open({job, source, module}) {
    fileName = source.name;
    const serve = {pictures: servePictures, sound: serveSound, tracks: serveTracks}[job];
    handlers = await serve(await Kdt.open(source, module));
  },
};

self.onmessage = async ({data: {kind, message}}) => {
  try {
    await handlers[kind](message);
  } catch (error) {
    const cause = String(error?.message ?? error);
    report("failure", {text: cause.startsWith(`${fileName}: `) ? cause : `${fileName}: ${cause}`});
  }
};
