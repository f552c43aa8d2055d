// Makes a sound program from a seed: one that leaks nothing, and prints the same on every run.
import { ENDINGS, type Ending } from './endings';
import { LAYOUT_NAMES, layOut } from './layouts';
import { Random } from './random';
import { RESOURCE_FUNCTIONS, SEEN } from './resources';
import { SCENES, ownersScene, type Scene } from './scenes';

export interface SoundFile {
  name: string;
  text: string;
  /** The lines on which a subscription must be seen. */
  seenLines: number[];
  isOneLine: boolean;
}

export interface SoundProgram {
  seed: number;
  /** The first is the entry. */
  files: SoundFile[];
  signal: Ending['signal'];
  /** The name of each choice that was made. */
  traits: string[];
}

/** Names the file to which the program writes its peak resident size, in bytes. */
export const PEAK_VARIABLE = 'SOUND_PROGRAM_PEAK_FILE';

const IMPORTS = {
  'node:events': '{ EventEmitter, once, setMaxListeners }',
  'node:fs': '{ writeFileSync }',
  'node:stream': '{ PassThrough, Readable, Writable }',
  'node:stream/promises': '{ pipeline }',
  'node:timers/promises': 'timers',
  'node:vm': 'vm',
  'node:worker_threads': '{ Worker }',
  rxjs: 'rx',
  streamscope: '{ Stream, StreamController }',
};

/** `note` folds each event into `trace`, so that a change in the order of events shows. */
const SHARED = `const sleep = timers.setTimeout;
setMaxListeners(0);
const bus = new EventEmitter();
const target = new EventTarget();
const subject = new rx.Subject();
const state = new rx.BehaviorSubject(0);
const controller = StreamController.broadcast();
const feed = new PassThrough({ objectMode: true }).resume();
let trace = 0;
let peak = 0;
function note(value) {
  trace = (trace * 31 + value) % 1000003;
}
function sampleMemory() {
  peak = Math.max(peak, process.memoryUsage.rss());
}
function fire() {
  queueMicrotask(() => note(101));
  process.nextTick(note, 102);
  bus.emit('tick', 1);
  process.emit('settings');
  target.dispatchEvent(new Event('tick'));
  subject.next(1);
  state.next(1);
  controller.add(1);
  feed.write(1);
  sampleMemory();
}
async function fireAndYield() {
  fire();
  await timers.setImmediate();
}
function attempt(action) {
  try {
    action();
  } catch (error) {
    console.error(error);
  }
}
bus.on('tick', note);${SEEN}
${RESOURCE_FUNCTIONS}`;

const FORMATS = {
  ESM: { extension: 'mjs', header: '', load: (from, names) => `import ${names} from '${from}';` },
  CommonJS: { extension: 'cjs', header: '', load: requireLine },
  'strict CommonJS': { extension: 'cjs', header: "'use strict';\n", load: requireLine },
};

function requireLine(from: string, names: string): string {
  return `const ${names} = require('${from}');`;
}

function randomScenes(random: Random, count: number): Scene[] {
  return Array.from({ length: count }, (_, index) => {
    const id = index + 1;
    const isOfOwners = random.between(0, 1) === 0;
    if (isOfOwners) return ownersScene(random, id);
    const [name, write] = random.entryOf(SCENES);
    const scene = write(random, id);
    return { ...scene, traits: [name, ...(scene.traits ?? [])] };
  });
}

/** The worker's output is printed after it has ended, so that it has one place among the rest. */
function workerScene(file: string): Scene {
  return {
    traits: ['a worker'],
    body: `const worker = new Worker('./${file}', { stdout: true, stderr: true });
  const results = [worker.stdout.toArray(), worker.stderr.toArray(), once(worker, 'exit')];
  for (const parts of await Promise.all(results)) console.log(parts.join(''));`,
  };
}

function sceneFunction({ declaration = '', body }: Scene, index: number): string {
  return `${declaration}
async function scene${index}() {
  ${body}
}`;
}

function sceneCall(_: Scene, index: number): string {
  return `  await scene${index}();
  await fireAndYield();
  console.log('scene ${index}', trace, bus.listenerCount('tick'), subject.observed);`;
}

function writeModule(random: Random, stem: string, scenes: Scene[], lastStatements: string) {
  const [formatName, format] = random.entryOf(FORMATS);
  const layout = random.pick(LAYOUT_NAMES);
  const source = [
    ...Object.entries(IMPORTS).map(([from, names]) => format.load(from, names)),
    SHARED,
    ...scenes.map(sceneFunction),
    'async function main() {',
    ...scenes.map(sceneCall),
    `  ${lastStatements}`,
    '}',
    'main();\n',
  ].join('\n');
  const file = { name: `${stem}.${format.extension}`, ...layOut(format.header + source, layout) };
  return { file, traits: [formatName, layout, ...scenes.flatMap(({ traits }) => traits)] };
}

export function generate(seed: number): SoundProgram {
  const random = new Random(seed);
  const scenes = randomScenes(random, random.between(4, 7));
  const hasWorker = random.between(1, 4) === 1;
  const workers = hasWorker ? [writeModule(random, 'worker', randomScenes(random, 2), '')] : [];
  for (const { file } of workers) scenes.push(workerScene(file.name));

  const [endingName, { body, signal }] = random.entryOf(ENDINGS);
  const savePeak = `writeFileSync(process.env.${PEAK_VARIABLE}, String(peak));`;
  const modules = [writeModule(random, 'main', scenes, `${savePeak}\n  ${body}`), ...workers];
  return {
    seed,
    files: modules.map(({ file }) => file),
    signal,
    traits: [...new Set([...modules.flatMap(({ traits }) => traits), endingName])],
  };
}
