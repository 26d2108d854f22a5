// What passes between the page and its workers, and between a worker and the module.

/** A file that was dropped, or the address of one on the page's own server. */
type Source = {name: string; blob?: Blob; address?: string};
type Clock = {seconds: number; hasDate: boolean; zone: string};
type Facts = {
  width: number;
  height: number;
  frameRate: number;
  pixelAspect: number;
  /** A code point of ITU-T H.273. */
  matrix: number;
  fullRange: boolean;
  trackNumber: number;
  endUs: number;
  clock: Clock | null;
  sound?: {trackNumber: number; waveFormatTag: number};
};

/** `planes` is Y, U and V, without padding. The page adds the marks. */
type Frame = {timeUs: number; durationUs: number; planes: Uint8Array; marks?: Marks};
type SoundPiece = {timeUs: number; sampleRate: number; channels: Float32Array<ArrayBuffer>[]};

/** In the picture's pixels. */
type Place = [number, number];
type Pair = [number, number];
type User = {
  id: number;
  kind: string;
  seen: boolean;
  centre: Place;
  box: [number, number, number, number];
  /** Empty, and no speed, without a calibration. */
  footprint: Place[];
  speedKmh: number | null;
  trail: Place[];
};
type Hazard = {pair: Pair; ttcS: number; inConflict: boolean};
/** The hazards are not known until it `isSearched`. */
type Marks = {users: User[]; edges: Pair[]; hazards: Hazard[]; isSearched: boolean};
type Limits = {ttcS: number; petS: number};
type Conflict = {
  timeS: number;
  startS: number;
  endS: number;
  pair: Pair;
  kinds: [string, string];
  type: string;
  ttcS: number | null;
  petS: number | null;
  impact: boolean;
};

type Job = "pictures" | "sound" | "tracks";

/** A `turn` counts seeks or searches, so that what was under way before one can be dropped. */
type Orders = {
  open: {job: Job; source: Source; module: WebAssembly.Module};
  /** Pictures come from the one that shows at `fromUs` on, and no more than are wanted. */
  seek: {turn: number; fromUs: number; mesh?: boolean};
  /** How many more frames or pieces of sound to send. */
  want: {count: number};
  search: {turn: number; limits: Limits};
  mark: {turn: number; timeUs: number};
};
type Reports = {
  /** `source` holds the whole file if its server would not send a part. */
  videoOpened: {facts: Facts; source: Source};
  frame: {turn: number; frame: Frame};
  ended: {turn: number};
  soundOpened: {sampleRate: number};
  sound: {turn: number; piece: SoundPiece};
  tracksOpened: {clock: Clock | null; limits: Limits};
  searched: {turn: number; events: Conflict[]; searchedUs: number; isDone: boolean};
  marks: {turn: number; timeUs: number; marks: Marks};
  warning: {text: string};
  /** The worker has given up. */
  failure: {text: string};
};
type Handlers<Messages> = {[Kind in keyof Messages]?: (message: Messages[Kind]) => unknown};

type Span = {address: number; count: number};
/** The functions of exports.cpp, and their values. */
type Exports = {
  make_room: Span;
  open_video: Facts;
  read_screened: Span;
  can_start_with: boolean;
  seek_to: null;
  add_packet: null;
  end_packets: null;
  take_step: "needsPacket" | "working" | "gaveFrame" | "ended";
  last_frame: {timeUs: number; durationUs: number; planes: Span[]};
  open_tracks: Reports["tracksOpened"] | null;
  start_search: null;
  search_on: Omit<Reports["searched"], "turn">;
  marks_at: Marks;
};
