#include "kinetic/delaunay.h"

#include "kinetic/delaunay_edit.h"
#include "kinetic/delaunay_query.h"
#include "kinetic/delaunay_step.h"

namespace kdt {

template class Delaunay<GridPoint>;
template class Delaunay<Point>;

}  // namespace kdt
