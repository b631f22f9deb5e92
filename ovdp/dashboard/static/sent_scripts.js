// For a server that does not hand out this folder, and sends the text of its scripts to the tab instead.
// This is the body of a function, as nothing can be imported yet. The loader in components.py calls it.

return (sources) => {
  const made = {};
  const nameIn = (address) => address.split("?")[0].split("/").pop();

  function addressOf(name) {
    if (!made[name]) {
      const text = sources[name].replace(/^(import .* from )"\.\/(.+)";$/gm, (_, start, other) => `${start}"${addressOf(other)}";`);
      made[name] = URL.createObjectURL(new Blob([text], { type: "text/javascript;charset=utf-8" }));
    }
    return made[name];
  }

  return async (component) => {
    const { data } = component;
    const script = await import(addressOf(nameIn(data.script)));
    script.draw({ ...component, data: { ...data, plotly: data.plotly && addressOf(nameIn(data.plotly)) } });
  };
};
