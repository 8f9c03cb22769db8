import { AckPolicy, jetstreamManager, RetentionPolicy } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";
import type { LocalCluster } from "../../deploy/cluster/local/cluster.ts";
import { SECOND } from "../../shared/clock.ts";
import { readings } from "./load.ts";
import { waitUntil } from "./site.ts";
import { DRIVER, describeCpu, watchCpu, whole } from "./usage.ts";

const IN_FLIGHT = 500;

/** The baseline: the same messages through a stream like Kachel's on the same nodes, with no MQTT and no database. */
export async function measureBareJetStream(cluster: LocalCluster, seconds: number): Promise<void> {
  const nats = await connect({ ...cluster.natsAccess, noAsyncTraces: true });
  try {
    const manager = await jetstreamManager(nats);
    const js = manager.jetstream();
    await manager.streams.add({
      name: "BARE",
      subjects: ["bare"],
      retention: RetentionPolicy.Workqueue,
      num_replicas: 3,
    });
    await manager.consumers.add("BARE", {
      durable_name: "bare",
      ack_policy: AckPolicy.Explicit,
      max_ack_pending: 32_000,
    });
    let [sent, consumed] = [0, 0];
    const messages = await (await js.consumers.get("BARE", "bare")).consume({
      max_messages: 1000,
      callback(message): void {
        message.ack();
        consumed++;
      },
    });
    const [cpu, began, { message }] = [watchCpu([...cluster.nats, DRIVER]), performance.now(), readings(1)];
    async function publish(): Promise<void> {
      while (performance.now() - began < seconds * SECOND)
        await js.publish("bare", message(++sent), { msgID: `${sent}` });
    }
    await Promise.all(Array.from({ length: IN_FLIGHT }, publish));
    await waitUntil("the consumer", () => consumed >= sent);
    const perSecond = (SECOND * sent) / (performance.now() - began);
    console.log(`  bare JetStream, 3 replicas: ${whole(perSecond)} messages a second published and consumed`);
    console.log(describeCpu(cpu()));
    messages.stop();
    await manager.streams.delete("BARE");
  } finally {
    await nats.close();
  }
}
