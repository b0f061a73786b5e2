// HiGHS's JavaScript side. The build takes out its own ways to find its WebAssembly.
import start, { type Highs } from "highs";

export default start as unknown as (options: object) => Promise<Highs>;
