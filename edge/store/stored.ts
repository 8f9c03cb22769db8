/** A value that outlives a restart. */
export interface Stored<T> {
  readonly value: T;
  set(value: T): void;
}
