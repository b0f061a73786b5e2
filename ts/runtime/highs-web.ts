// The build bundles this file without HiGHS's imports of Node's own modules, which webpack would refuse.
import highs from "highs";

export default highs as unknown;
