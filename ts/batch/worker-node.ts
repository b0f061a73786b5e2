import { parentPort } from "node:worker_threads";
import { expose } from "comlink";
import { portEndpoint } from "./port-endpoint.js";
import { TaskRunner } from "./task-runner.js";

if (parentPort) expose(new TaskRunner(parentPort.postMessage.bind(parentPort)), portEndpoint(parentPort));
