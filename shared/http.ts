import type { AddressInfo } from "node:net";
import swagger from "@fastify/swagger";
import Fastify, {
  type FastifyBaseLogger,
  type FastifyError,
  type FastifyInstance,
  type RawReplyDefaultExpression,
  type RawRequestDefaultExpression,
  type RawServerDefault,
} from "fastify";
import {
  jsonSchemaTransform,
  serializerCompiler,
  validatorCompiler,
  type ZodTypeProvider,
} from "fastify-type-provider-zod";
import { z } from "zod";
import { KachelError, messageOf } from "./errors.ts";
import type { Log } from "./log.ts";

export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

export const failureSchema = z.object({ code: z.string(), message: z.string() });

const MAX_BODY_BYTES = 64 * 1024;

/** A server whose routes are validated by zod and listed at `/api/openapi.json`. */
export async function createApi(title: string, log: Log): Promise<Api> {
  const api = Fastify({ bodyLimit: MAX_BODY_BYTES, forceCloseConnections: true }).withTypeProvider<ZodTypeProvider>();
  api.setValidatorCompiler(validatorCompiler);
  api.setSerializerCompiler(serializerCompiler);
  api.setErrorHandler((error: FastifyError, request, reply) => {
    const status = error instanceof KachelError ? 400 : (error.statusCode ?? 500);
    if (status < 500) return reply.code(status).send({ code: error.code ?? "REFUSED", message: error.message });
    log.error({ route: request.routeOptions.url, reason: error.message }, "a request failed");
    return reply.code(status).send({ code: "INTERNAL", message: "Something went wrong. The log has the cause." });
  });
  await api.register(swagger, { openapi: { info: { title, version: "1" } }, transform: jsonSchemaTransform });
  api.get("/api/openapi.json", { schema: { summary: "This document" } }, () => api.swagger());
  return api;
}

/** Returns the server's URL. */
export async function listen(api: Api, { host, port }: { host: string; port: number }): Promise<string> {
  try {
    await api.listen({ host, port });
  } catch (cause) {
    throw new KachelError("HTTP_LISTEN", `Cannot serve HTTP on ${host}:${port}: ${messageOf(cause)}`, { cause });
  }
  return `http://${host.includes(":") ? `[${host}]` : host}:${(api.server.address() as AddressInfo).port}`;
}
