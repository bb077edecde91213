// Loads the API from its .proto files, and gives grpc-js's callbacks and errors a plainer form.

import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import loader from "@grpc/proto-loader";

/**
 * `npm run types` writes these, for editors and tsc. Running needs none of them.
 * @import { ProtoGrpcType as Content } from "./generated/content.js"
 * @import { ProtoGrpcType as Link } from "./generated/link.js"
 * @import { ProtoGrpcType as Status } from "./generated/status.js"
 * @import { ProtoGrpcType as Text } from "./generated/text.js"
 */

const HERE = fileURLToPath(new URL(".", import.meta.url));
const PROTO = `${HERE}../../proto`;

const files = readdirSync(`${PROTO}/entweave/v1`).map((file) => `entweave/v1/${file}`);
const definitions = loader.loadSync([...files, "status.proto"], {
  includeDirs: [PROTO, HERE],
  longs: Number,
  enums: String,
  defaults: true,
});
const { entweave, google } = /** @type {Content & Link & Status & Text} */ (
  /** @type {unknown} */ (grpc.loadPackageDefinition(definitions))
);

/** The package `entweave.v1`. */
export const { v1 } = entweave;

/**
 * Awaits the one answer of a call.
 * @template T
 * @param {(done: grpc.requestCallback<T>) => void} call
 * @returns {Promise<T>}
 */
export function answer(call) {
  return new Promise((resolve, reject) => {
    call((error, reply) => (reply ? resolve(reply) : reject(error)));
  });
}

/**
 * Collects the messages of a streamed answer.
 * @template T
 * @param {grpc.ClientReadableStream<T>} stream
 * @returns {Promise<T[]>}
 */
export const parts = (stream) => stream.toArray();

/**
 * The name of an error's ErrorReason. An error of the connection has none.
 * @param {unknown} error
 */
export function reasonOf(error) {
  const { metadata } = /** @type {Partial<grpc.ServiceError>} */ (error);
  const status = metadata?.get("grpc-status-details-bin")[0];
  if (!Buffer.isBuffer(status)) return undefined;
  const { details } = google.rpc.Status.deserialize(status);
  const info = details.find((detail) => detail.typeUrl.endsWith("/google.rpc.ErrorInfo"));
  return info && google.rpc.ErrorInfo.deserialize(info.value).reason;
}
