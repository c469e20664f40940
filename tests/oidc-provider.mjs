// A real OpenID Connect provider on loopback, for the tests. Anyone can sign in, as NAME@example.org.
//
//   node tests/oidc-provider.mjs PATH/node_modules/oidc-provider
//
// It prints its issuer, reads the site's redirect URI as a line, prints "ready", and stops when its input ends.
import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";

const { default: Provider } = await import(pathToFileURL(`${process.argv[2]}/lib/index.js`));

// Not the site's own address, so that a browser treats the two as different sites.
const server = createServer().listen(0, "127.0.0.2");
await once(server, "listening");
const issuer = `http://127.0.0.2:${server.address().port}`;
console.log(issuer);
const input = createInterface({ input: process.stdin }).on("close", () => process.exit());
const [redirectUri] = await once(input, "line");

const key = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" });
const provider = new Provider(issuer, {
  clients: [{ client_id: "quietzone", client_secret: "the site's secret: 100% ~ +", redirect_uris: [redirectUri] }],
  jwks: { keys: [key] },
  cookies: { keys: [randomUUID()], long: { sameSite: "lax" } },
  pkce: { required: () => true },
  acrValues: ["pwd", "phr"],
  claims: { openid: ["sub", "amr"], email: ["email"] },
  conformIdTokenClaims: false,
  features: { devInteractions: { enabled: false } },
  ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, email: `${sub}@example.org` }) }),
  renderError: (context, error) => void (context.body = error),
  // An employer consents for its staff.
  async loadExistingGrant({ oidc }) {
    const grant = new provider.Grant({ clientId: oidc.client.clientId, accountId: oidc.session.accountId });
    grant.addOIDCScope("openid email profile");
    await grant.save();
    return grant;
  },
});

const FORM = `<!doctype html><title>Provider</title><main><form method="post">
  <label for="who">User name</label><input id="who" name="who">
  <button name="acr" value="phr">Use a security key</button><button name="acr" value="pwd">Use a password</button>
</form></main>`;

const answer = provider.callback();
server.on("request", async (request, response) => {
  if (!request.url.startsWith("/interaction/")) return answer(request, response);
  if (request.method === "GET") return response.setHeader("Content-Type", "text/html").end(FORM);
  const form = new URLSearchParams(await text(request));
  const acr = form.get("acr");
  const login = { accountId: form.get("who"), acr, amr: [acr === "phr" ? "hwk" : "pwd"] };
  await provider.interactionFinished(request, response, { login });
});
console.log("ready");
