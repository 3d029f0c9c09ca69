// Asking the server.

const limits = { upload: Infinity };

async function send(route, data, upload) {
  const request = { method: "POST", headers: { "X-Fuelchain": "1" }, body: JSON.stringify(data) };
  if (upload) {
    if (upload.size > limits.upload) {
      throw new Error(`${upload.name} is larger than the limit of ${limits.upload / 1e6} MB. The command line has none.`);
    }
    const form = new FormData();
    form.append("json", request.body);
    form.append("upload", upload);
    request.body = form;
  } else request.headers["Content-Type"] = "application/json";
  const response = await fetch(`/api/${route}`, request).catch(() => {
    throw new Error("The workbench does not answer, so this was not done. Start “fuelchain serve” again.");
  });
  if (response.ok) return response;
  const body = await response.json().catch(() => ({ faults: [response.statusText] }));
  // A save that meets a changed file gets that file's stamp.
  throw Object.assign(new Error(body.faults.join("\n")), { stamp: body.stamp });
}

export async function call(route, data = {}, upload = null) {
  return (await send(route, data, upload)).json();
}

export async function fetchSetting() {
  const setting = await call("setting");
  limits.upload = setting.upload_limit;
  return setting;
}

export async function download(name, route, data, upload = null) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await send(route, data, upload)).blob());
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
