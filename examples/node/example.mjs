// Calls fixdec from Node. Usage: node example.mjs path/to/decimal.proto [HOST:PORT]
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";
import protobuf from "protobufjs";

const [protoFile, target = "127.0.0.1:50051"] = process.argv.slice(2);

const serviceConfig = {
  loadBalancingConfig: [{ round_robin: {} }],
  methodConfig: [{
    name: [{ service: "fixdec.v1.DecimalService" }],
    retryPolicy: {
      maxAttempts: 5, initialBackoff: "0.05s", maxBackoff: "1s", backoffMultiplier: 2,
      retryableStatusCodes: ["UNAVAILABLE"],
    },
  }],
};

// The parts of google.rpc's messages that hold a reason.
const rpc = protobuf.parse(`
  syntax = "proto3";
  message Status { repeated Any details = 3; }
  message Any { string type_url = 1; bytes value = 2; }
  message ErrorInfo { string reason = 1; }
`).root;

/** The service's name for a failure, or "" if it gave none. */
function reason(error) {
  const [status] = error.metadata.get("grpc-status-details-bin");
  const details = status ? rpc.lookupType("Status").decode(status).details : [];
  const info = details.find((detail) => detail.typeUrl.endsWith("/google.rpc.ErrorInfo"));
  return info ? rpc.lookupType("ErrorInfo").decode(info.value).reason : "";
}

const definition = protoLoader.loadSync(protoFile, { defaults: true, enums: String });
const { DecimalService } = grpc.loadPackageDefinition(definition).fixdec.v1;
const client = new DecimalService(target, grpc.credentials.createInsecure(), {
  "grpc.service_config": JSON.stringify(serviceConfig),
  "grpc.max_receive_message_length": 64 << 20,
  // A request that is larger than the retry buffer is never retried.
  "grpc.per_rpc_retry_buffer_size": 64 << 20,
  "grpc.retry_buffer_size": 256 << 20,
  "grpc.keepalive_time_ms": 10_000,
  "grpc.keepalive_timeout_ms": 10_000,
  "grpc.keepalive_permit_without_calls": 1,
  "grpc.dns_min_time_between_resolutions_ms": 100,
});
const call = (method, request) =>
  promisify(client[method]).call(client, request, { deadline: Date.now() + 60_000 });

// JavaScript has no decimal type. Keep amounts as strings or as BigInt cents, never as numbers.
const priceCents = 1999n;
const product = await call("Mul", {
  a: `${priceCents}e-2`, b: "0.19", scale: 2, rounding: "ROUNDING_HALF_UP",
});
console.log(`tax: ${product.result} inexact: ${product.inexact}`);

const invoice = await call("EvaluateSheet", {
  sheet: readFileSync("invoice.sheet", "utf8"),
  columns: {
    qty: { values: ["3", "0.5", "12"] },
    price: { values: ["19.99", "8.49", "0.355"] },
    rate: { values: ["19", "7", "19"] },
  },
  rounding: "ROUNDING_HALF_UP",
});
console.log(`vat: ${invoice.groups.vat.values.join(" ")} total: ${invoice.values.total}`);

await call("Div", { a: "1", b: "0" }).catch((error) => console.log(`reason: ${reason(error)}`));

// This request is past the default retry buffer, and its answer past the default limit of 4 MiB.
const sum = await call("Add", { a: "9".repeat(5_000_000), b: "1" });
console.log(`digits: ${sum.result.length}`);
client.close();
