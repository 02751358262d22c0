// Calls fixdec with the Connect client, over fetch. Usage: node example.mjs DESCRIPTORS [URL]
import { readFileSync } from "node:fs";
import { createFileRegistry, fromBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { ConnectError, createClient } from "@connectrpc/connect";
import { createConnectTransport } from "@connectrpc/connect-web";

const [descriptors, baseUrl = "http://127.0.0.1:8080"] = process.argv.slice(2);

// A project that generates code with protoc-gen-es imports these two from it instead.
const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, readFileSync(descriptors)));
const DecimalService = registry.getService("fixdec.v1.DecimalService");
const ErrorInfo = registry.getMessage("google.rpc.ErrorInfo");

const transport = createConnectTransport({ baseUrl, defaultTimeoutMs: 60_000 });
const client = createClient(DecimalService, transport);

// JavaScript has no decimal type. Keep amounts as strings, never as numbers.
const product = await client.mul({ a: "19.99", b: "0.19", scale: 2 });
console.log(`tax: ${product.result} inexact: ${product.inexact}`);

await client.div({ a: "1", b: "0" }).catch((error) => {
  const [info] = ConnectError.from(error).findDetails(ErrorInfo);
  console.log(`reason: ${info?.reason}`);
});

const sum = await client.add({ a: "1e5000000", b: "1" });
console.log(`digits: ${sum.result.length}`);
