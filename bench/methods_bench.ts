import { register } from "./speed/comparison.ts";
import { methodComparisons } from "./speed/methods.ts";

methodComparisons().forEach((one) => register(one));
