import { required } from "../input/options/option.js";
import { choice, path } from "../input/options/option-values.js";
import { SCALE_OPTIONS } from "../input/options/tool-options.js";
import { FORMATS } from "../results/export/formats.js";

export const EXPORT_OPTIONS = {
  format: required(choice(Object.keys(FORMATS) as (keyof typeof FORMATS)[]), "name", "the engine"),
  out: required(path, "file", "the table to write"),
  ...SCALE_OPTIONS,
};
