import { expose } from "comlink";
import { TaskRunner } from "./task-runner.js";

expose(new TaskRunner(postMessage.bind(globalThis)));
