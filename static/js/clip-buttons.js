// Entry point of pages that only need buttons to play stored recordings.

import { connectClips } from "./clips.js";
import { errorReporter } from "./requests.js";

connectClips(document, errorReporter(document));
