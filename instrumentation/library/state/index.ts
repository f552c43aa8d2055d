export {
  Provider,
  ProviderContainer,
  StateStreamProvider,
  type ProviderListener,
  type ProviderSubscription,
  type Ref,
} from './providers';
export {
  MutableStateStream,
  StateStream,
  type Emitter,
  type MutableStateOptions,
} from './state-stream';
