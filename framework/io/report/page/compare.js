// Several schemes on one problem, over the exact solution.

const colors = {
  none: palette[1],
  roe: palette[2],
  exact: palette[3],
  captured: palette[4],
  tracked: palette[0],
};
const styles = [
  exactStyle,
  ...data.schemes.map((scheme) => ({
    name: scheme.name.replace("none", "none (standard)"),
    color: colors[scheme.reconstruction],
    width: { 3: 1.25, 5: 0.75 }[scheme.order] ?? 1.75,
    dashed: scheme.order === 1,
    hidden: !scheme.shown,
  })),
];

const profiles = data.variables.map((variable) => new Profile(variable, styles));
profiles.forEach((profile, k) => {
  const exact = frameCurve({ exact: data.exact, dry: data.schemes.at(-1)?.dry }, "exact", k);
  profile.show([exact, ...data.schemes.map((scheme) => frameCurve(scheme, "computed", k))]);
});
const redrawAll = () => zoom.set(zoom.range);
if (data.exact.length > 0) addLegendEntry(byId("legend"), exactStyle);
for (const style of styles.slice(1)) addLegendEntry(byId("legend"), style, redrawAll);
