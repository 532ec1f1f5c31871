import { register } from "./speed/comparison.ts";
import { kernelComparisons } from "./speed/kernels.ts";

kernelComparisons(1000).forEach((one) => register(one));
