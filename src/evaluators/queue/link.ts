// The connections of one study or worker to Redis, and what each side knows of the other's presence.

import { Redis } from "npm:ioredis@6.2.0";
import { LeewayError, messageOf } from "../../problem/errors.ts";
import { PREFIX } from "./protocol.ts";

export const BEAT_MILLISECONDS = 1000;
/** Whoever has not been heard from for this long is taken to be gone. */
const SILENCE_SECONDS = 6;
const CONNECT_MILLISECONDS = 5000;
/** The pauses between tries to reconnect grow by a step, but stay short enough to notice a return soon. */
const RETRY_MILLISECONDS = { step: 100, most: 1000 };
/** A live Redis answers within this time. */
const BRIEF_MILLISECONDS = 1000;
/** The list of those present is dropped once all have been gone for this long. */
const PRESENCE_SECONDS = 60;

function isRedisAddress({ protocol, hostname, pathname, hash, search, href }: URL): boolean {
  const hasServer = /^rediss?:$/.test(protocol) && hostname !== "";
  const endsInDatabase = /^\/?\d*$/.test(pathname) && !hash && !search;
  const hasStrayPercent = /%(?![\da-f]{2})/i.test(href);
  return hasServer && endsInDatabase && !hasStrayPercent;
}

/** The address of a Redis server. Its text form has no password, and no message ever shows another. */
export class Address {
  readonly #url: URL;

  constructor(given: unknown) {
    const url = typeof given === "string" ? URL.parse(given) : null;
    if (!url || !isRedisAddress(url)) {
      throw new LeewayError(
        "queue",
        "expected an address such as redis://:password@host:6379/0, with any of @ / # ? % in the password percent-encoded",
      );
    }
    this.#url = url;
  }

  toString(): string {
    return `${this.#url.protocol}//${this.#url.hostname}:${this.#url.port || 6379}`;
  }

  /** A client that is not yet connected. Its commands wait through an outage. */
  client(): Redis {
    const retryStrategy = (tries: number): number => Math.min(RETRY_MILLISECONDS.step * tries, RETRY_MILLISECONDS.most);
    const client = new Redis(this.#url.href, { lazyConnect: true, maxRetriesPerRequest: null, retryStrategy });
    return client.on("error", () => {});
  }
}

export type Role = "worker" | "study";

export class Link {
  readonly redis: Redis;
  readonly #id = crypto.randomUUID();

  constructor(
    readonly address: Address,
    readonly role: Role,
    readonly fingerprint: number,
    readonly onNotice: (message: string) => void,
  ) {
    this.redis = address.client();
  }

  /** Throws if Redis cannot be reached now. Later outages are waited out. */
  async open(): Promise<void> {
    const { redis, address } = this;
    const failure = Promise.withResolvers<never>();
    const timer = setTimeout(failure.reject, CONNECT_MILLISECONDS, new Error("no answer"));
    redis.once("error", failure.reject);
    try {
      await Promise.race([failure.promise, redis.connect().then(() => redis.ping())]);
    } catch (error) {
      redis.disconnect();
      throw new LeewayError("queue", `cannot use Redis at ${address}: ${messageOf(error)}`);
    } finally {
      clearTimeout(timer);
      redis.off("error", failure.reject);
    }
    this.#reportOutages();
  }

  #reportOutages(): void {
    const { redis, address, onNotice } = this;
    let isDown = false;
    redis.on("reconnecting", () => {
      if (!isDown) onNotice(`Redis at ${address} does not answer. Waiting for it.`);
      isDown = true;
    }).on("ready", () => {
      if (isDown) onNotice("Redis is back.");
      isDown = false;
    });
  }

  get isUp(): boolean {
    return this.redis.status === "ready";
  }

  /** Says that this side is here with so many slots. Gives those of the other side, for this study and for others. */
  async beat(slots: number): Promise<{ own: number; foreign: number }> {
    const { redis, fingerprint, role } = this;
    const key = `${PREFIX}:present:${role}`;
    // Redis' own clock serves all, as the machines' may differ.
    const now = Number((await redis.time())[0]);
    const member = `${fingerprint} ${slots} ${this.#id}`;
    await redis.pipeline().zadd(key, now, member).zremrangebyscore(key, 0, now - SILENCE_SECONDS).expire(
      key,
      PRESENCE_SECONDS,
    )
      .exec();

    const otherRole = role === "study" ? "worker" : "study";
    const others = await redis.zrangebyscore(`${PREFIX}:present:${otherRole}`, now - SILENCE_SECONDS, "+inf");
    const found = { own: 0, foreign: 0 };
    for (const [study, count] of others.map((entry) => entry.split(" ").map(Number))) {
      found[study === fingerprint ? "own" : "foreign"] += count;
    }
    return found;
  }
}

/** Waits for the work, but not beyond the time that a live Redis needs for it, and whether or not it succeeds. */
export async function briefly(work: Promise<unknown>): Promise<void> {
  const late = Promise.withResolvers<void>();
  const timer = setTimeout(late.resolve, BRIEF_MILLISECONDS);
  await Promise.race([work.catch(() => {}), late.promise]);
  clearTimeout(timer);
}
