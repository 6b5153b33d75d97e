// A page that plays parts of stored recordings.

import { connectClips } from "./clips.js";
import { reportIn } from "./requests.js";

connectClips(document, reportIn(document));
