// A list of attempts, each of which can be heard on the spot.

import { connectClips } from "./clips.js";
import { reportIn } from "./requests.js";

connectClips(document, reportIn(document));
