import type { LifetimeEntry } from './entries';

/** Methods are named as they are written in a class. */
export const DISPOSABLE: LifetimeEntry = {
  id: 'disposable',
  ended: 'was disposed',
  traits: [],
  end: {
    by: 'method',
    methods: [
      'dispose',
      'ngOnDestroy',
      'destroy',
      'onDestroy',
      'onModuleDestroy',
      'componentWillUnmount',
      'disconnectedCallback',
      '[Symbol.dispose]',
      '[Symbol.asyncDispose]',
    ],
  },
};

export const CLOSABLE: LifetimeEntry = {
  id: 'closable',
  ended: 'was disposed',
  traits: [],
  end: {
    by: 'method',
    methods: ['close'],
    unlessReopenedBy: ['open', 'reopen', 'show', 'connect', 'start'],
  },
};

export const FACTORY: LifetimeEntry = {
  id: 'factory',
  ended: 'was disposed',
  releaseWhere: 'in the teardown of the returned object',
  traits: [],
  end: { by: 'returned-object' },
};

export const EFFECT: LifetimeEntry = {
  id: 'effect',
  ended: 'was cleaned up',
  releaseWhere: 'in the function that the effect returns',
  traits: [],
  end: { by: 'returned-function', calls: ['useEffect', 'useLayoutEffect', 'useInsertionEffect'] },
};

/** A `Scope` or a provider of our library. */
export const SCOPE: LifetimeEntry = {
  id: 'scope',
  ended: 'was disposed',
  traits: [],
  end: { by: 'announcement' },
};

export const TEST: LifetimeEntry = {
  id: 'test',
  ended: 'has ended',
  releaseWhere: 'before the test ends',
  traits: ['ends-after-clean-up', 'leaves-no-trace'],
  end: { by: 'announcement' },
};

/** GetX's `onClose` and Flame's `onRemove`. In JavaScript those names are mostly event handlers. */
export const DART_COMPONENT: LifetimeEntry = {
  id: 'dart-component',
  ended: 'was disposed',
  traits: [],
  end: { by: 'method', methods: ['onClose', 'onRemove'] },
};

/** The object is the response, which Node destroys when it is sent or its client has gone. */
export const REQUEST: LifetimeEntry = {
  id: 'request',
  ended: 'has ended',
  releaseWhere: "when the response emits 'close'",
  traits: ['incidental', 'is-one-client'],
  end: { by: 'state', over: [['destroyed', true]] },
};

/** The states are those of Node's sockets, of a WebSocket, of socket.io and of engine.io. */
export const CONNECTION: LifetimeEntry = {
  id: 'connection',
  ended: 'has closed',
  releaseWhere: 'when the connection closes',
  traits: ['incidental', 'is-one-client'],
  end: {
    by: 'state',
    announcedBy: ['connection', 'secureConnection'],
    over: [
      ['destroyed', true],
      ['readyState', 3],
      ['disconnected', true],
      ['readyState', 'closed'],
    ],
  },
};

export const SIGNAL: LifetimeEntry = {
  id: 'signal',
  ended: 'was aborted',
  releaseWhere: "when the signal fires 'abort'",
  traits: ['incidental', 'is-one-client'],
  end: { by: 'state', parameter: 'signal', over: [['aborted', true]] },
};

/** An object that a package made for the user, who shuts it down. Of these, the first that fits decides. */
export const PRODUCTS: readonly LifetimeEntry[] = [
  {
    id: 'product',
    ended: 'was shut down',
    traits: [],
    end: { by: 'method', methods: ['shutdown', 'terminate', 'quit', 'dispose', 'destroy'] },
  },
  {
    id: 'stoppable-product',
    ended: 'was shut down',
    traits: [],
    end: {
      by: 'method',
      methods: ['close', 'stop', 'end', 'disconnect'],
      unlessReopenedBy: ['open', 'reopen', 'connect', 'reconnect', 'start', 'listen', 'resume'],
    },
  },
];
