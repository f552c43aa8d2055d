export type { AsBroadcastOptions, SourceControl } from './as-broadcast';
export {
  StreamController,
  type BroadcastController,
  type BroadcastOptions,
  type ControllerOptions,
} from './controller';
export { StateError, TimeoutException } from './errors';
export * from './interop';
export { LimitedStreamController } from './limited-controller';
export type { MultiStreamController } from './multi';
export { Scope, type Releasable } from './scope';
export { Stream } from './stream';
export { StreamBuilder, type AsyncSnapshot } from './stream-builder';
export { StreamQueue } from './stream-queue';
export { StreamSplitter } from './stream-splitter';
export { StreamTransformer, type TransformerHandlers } from './transformer';
export type {
  EventSink,
  ListenOptions,
  Operator,
  StreamConsumer,
  StreamSink,
  StreamSubscription,
} from './types';
export { ParallelWaitError, waitAll } from './wait-all';
