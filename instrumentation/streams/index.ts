export type { AsBroadcastOptions, SourceControl } from './as-broadcast';
export { StreamController, type BroadcastController, type BroadcastOptions, type ControllerOptions } from './controller';
export { StateError, TimeoutException } from './errors';
export * from './interop';
export type { MultiStreamController } from './multi';
export { Scope, type Releasable } from './scope';
export { Stream } from './stream';
export { StreamTransformer, type TransformerHandlers } from './transformer';
export type { EventSink, ListenOptions, Operator, StreamConsumer, StreamSink, StreamSubscription } from './types';
