import { UsageError } from "../../kernel/usage_error.ts";
import type { Module, ModuleParts } from "./module.ts";

const FUNCTIONS = ["scheduler", "onPageFault", "onFork", "onExit", "check"] as const;
const PARTS = ["syscalls", "allocator", "replacement", ...FUNCTIONS];
const ALLOCATOR_METHODS = ["allocate", "retain", "release", "references"] as const;
const POLICY_METHODS = ["pickVictim", "onLoad", "onReference", "onFree"] as const;

/** Calls a module, and gives its parts. Throws `UsageError` if they are not well formed. */
export function startModule(module: Module, frameCount: number): ModuleParts {
  const parts = typeof module === "function" ? module({ frameCount }) : undefined;
  if (typeof parts !== "object" || !parts) {
    throw new UsageError("a module must be a function that returns its parts");
  }
  const unknown = Object.keys(parts).find((name) => !PARTS.includes(name));
  if (unknown) {
    throw new UsageError(`a module has no part "${unknown}"; the parts are ${PARTS.join(", ")}`);
  }
  const missing = parts.allocator &&
    ALLOCATOR_METHODS.find((name) => typeof parts.allocator![name] !== "function");
  if (missing) throw new UsageError(`a module's allocator lacks the method ${missing}`);
  const odd = FUNCTIONS.find((name) => parts[name] && typeof parts[name] !== "function");
  if (odd) throw new UsageError(`a module's ${odd} must be a function`);
  const unfit = parts.replacement && POLICY_METHODS.find((name) => {
    const method = parts.replacement![name];
    return typeof method !== "function" && (method !== undefined || name === "pickVictim");
  });
  if (unfit) throw new UsageError(`a module's replacement policy lacks the method ${unfit}`);
  return parts;
}
