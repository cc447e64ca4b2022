// A plain static host for the built app, under a sub-path as on GitHub Pages.
import { readFile } from "node:fs/promises";
import http from "node:http";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

export const ROOT = fileURLToPath(new URL("../../../", import.meta.url));
const SITE = path.resolve(ROOT, process.env.TACTUS_SITE ?? "dist");
const BASE = "/some/path/";
const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".wasm": "application/wasm",
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".webmanifest": "application/manifest+json",
};

/** `edit(file, bytes)` may change what is served. With `gzip`, files are compressed as a real host would. */
export async function serve({ edit = (_file, bytes) => bytes, gzip = false } = {}) {
  const packed = new Map();
  const server = http.createServer(async (request, response) => {
    const { pathname } = new URL(request.url, "http://127.0.0.1");
    const file = pathname.slice(BASE.length) || "index.html";
    const bytes = pathname.startsWith(BASE) && (await readFile(path.join(SITE, file)).catch(() => null));
    if (!bytes) return response.writeHead(404).end();
    if (gzip && !packed.has(file)) packed.set(file, gzipSync(bytes, { level: 9 }));
    const headers = { "content-type": TYPES[path.extname(file)] ?? "text/plain", ...(gzip && { "content-encoding": "gzip" }) };
    response.writeHead(200, headers).end(packed.get(file) ?? edit(file, bytes));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  return { url: `http://127.0.0.1:${server.address().port}${BASE}`, close };
}
