// Films for Chromium's fake camera, which plays a file in a loop.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { openApp } from "./app.mjs";

const [WIDTH, HEIGHT, RATE_HZ] = [80, 60, 30];

/** One colour as BT.601 planes, dithered as a sensor's noise would, so that its mean is finer than one level. */
function frame([red, green, blue]) {
  const plane = (level, count) => Uint8Array.from({ length: count }, (_, at) => Math.min(255, level + ((at * 0.618) % 1)));
  const [y, u, v] = [16 + 0.257 * red + 0.504 * green + 0.098 * blue, 128 - 0.148 * red - 0.291 * green + 0.439 * blue, 128 + 0.439 * red - 0.368 * green - 0.071 * blue];
  return Buffer.concat([Buffer.from("FRAME\n"), plane(y, WIDTH * HEIGHT), plane(u, (WIDTH * HEIGHT) / 4), plane(v, (WIDTH * HEIGHT) / 4)]);
}

/** Runs in the page: keeps each track for the test to look at, and gives it a torch. */
function watchTracks() {
  const devices = globalThis.navigator.mediaDevices;
  const open = devices?.getUserMedia.bind(devices);
  if (!open) return;
  devices.getUserMedia = async (wanted) => {
    const stream = await open(wanted);
    const [track] = stream.getVideoTracks();
    track.getCapabilities = () => ({ torch: true });
    track.applyConstraints = async ({ advanced }) => (track.isLit = advanced[0].torch);
    globalThis.track = track;
    return stream;
  };
}

/** Opens the app with a camera that sees `colour(tS)`, as red, green and blue, for `seconds`. */
export function openWithCamera(t, seconds, colour, { allowed = true, ...options } = {}) {
  const folder = mkdtempSync(path.join(tmpdir(), "tactus-camera-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const film = path.join(folder, "finger.y4m");
  const frames = Array.from({ length: seconds * RATE_HZ }, (_, index) => frame(colour(index / RATE_HZ)));
  writeFileSync(film, Buffer.concat([Buffer.from(`YUV4MPEG2 W${WIDTH} H${HEIGHT} F${RATE_HZ}:1 Ip A1:1 C420jpeg\n`), ...frames]));
  const args = ["--use-fake-device-for-media-stream", `--use-file-for-fake-video-capture=${film}`, `--use-fake-ui-for-media-stream${allowed ? "" : "=deny"}`];
  return openApp(t, { ...options, launch: { bluetooth: false, args }, before: ({ context }) => context.addInitScript(watchTracks) });
}
