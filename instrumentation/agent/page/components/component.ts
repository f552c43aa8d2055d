import type { LifetimeDescription } from '../../../catalogue/entries';
import type { Site } from '../../probe/sites';

/** Something that a framework ends, whether or not it has a teardown. */
export interface Component {
  /** The same object each time that the component is found. */
  readonly key: object;
  readonly kind: LifetimeDescription;
  readonly name: string;
  /** Gets `key`. It must not hold the component, which is only weakly referred to. */
  isOver(key: never): boolean;
}

/** The two ways in which a framework may know who subscribes. */
export interface Framework {
  /** The component whose code is running now. */
  current?(site: Site): Component | undefined;
  /** The component that the `this` of a call is. */
  of?(instance: object): Component | undefined;
  /** Each component has been asked whether it is over. */
  afterSweep?(): void;
}
