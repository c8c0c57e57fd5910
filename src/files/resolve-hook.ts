/** A hook for Node's module loader, which does not look in a global install by itself. */
import type { ResolveHook } from 'node:module';

/** Finds `biastwin` in this installation, if the importing project has none of its own. */
export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    return await next(specifier, context);
  } catch (error) {
    if (!/^biastwin(?:\/|$)/.test(specifier)) throw error;
    return next(specifier, { ...context, parentURL: import.meta.url });
  }
};
