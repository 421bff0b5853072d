import type { BondedForm } from "./bonded-form.js";
import { bondedSpline } from "./bonded-spline.js";
import type { Form } from "./form.js";
import { held, heldBonded } from "./held.js";
import { namedForm } from "./named-form.js";
import { spline } from "./spline.js";
import { wallAndSpline } from "./wall-and-spline.js";

/** A pair has the first form that takes it. */
export const FORMS: readonly Form[] = [held, namedForm, wallAndSpline, spline];

/** And so has a bonded type. */
export const BONDED_FORMS: readonly BondedForm[] = [heldBonded, bondedSpline];
