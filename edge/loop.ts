/** Runs `step` again and again, never two at once, with a rest between that `wake` cuts short. */
export class Loop {
  private running: Promise<void> | undefined;
  private stopped = false;
  private woken = false;
  private endRest: (() => void) | undefined;

  constructor(
    private readonly restMilliseconds: number,
    private readonly step: () => Promise<void>,
  ) {}

  /** Resolves after the first step. */
  async start(): Promise<void> {
    await this.step();
    this.running = this.run();
  }

  wake(): void {
    this.woken = true;
    this.endRest?.();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.wake();
    await this.running;
  }

  private async run(): Promise<void> {
    for (await this.rest(); !this.stopped; await this.rest()) {
      this.woken = false;
      await this.step();
    }
  }

  private rest(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.woken ? 0 : this.restMilliseconds);
      this.endRest = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
