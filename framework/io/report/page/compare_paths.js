// One problem under several paths.

const styles = data.paths.map((path, k) => ({
  name: path.name,
  color: palette[k % palette.length],
  width: 1.75,
  dashed: k > 0,
}));

data.variables.forEach((variable, k) => {
  new Profile(variable, styles).show(data.paths.map((path) => frameCurve(path, "computed", k)));
});
for (const style of styles) addLegendEntry(byId("legend"), style, () => zoom.set(zoom.range));
