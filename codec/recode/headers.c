#include "recode/headers.h"

#include "syntax/app_writer.h"

static ModelMarks marks_for(const RecodingPlan *plan, const AppSegments *source)
{
    /* Packed components are known by the lack of both segments. */
    if (plan->picture->packing != PACKING_NONE)
        return (ModelMarks){0};
    ModelMarks marks = jfif_model_marks(plan->model, plan->frame.process == PROCESS_LOSSLESS);
    /* Some readers take inks to be inverted only if there is one. */
    marks.has_adobe &= plan->model != JFIF_MODEL_CMYK || source->has_adobe;
    return marks;
}

/* Avid's comment names the first field, and outranks the polarity. */
static void drop_field_order_comments(JfifMetadata *metadata)
{
    int kept = 0;
    for (int i = 0; i < metadata->comment_count; i++)
        if (!starts_with(metadata->comments[i], "AVID", 4))
            metadata->comments[kept++] = metadata->comments[i];
    metadata->comment_count = kept;
}

void jfif_write_opening(ByteBuffer *out, const RecodingPlan *plan, const VideoFrame *frame,
                        int index, const AppSegments *source, const JfifRecoderInput *input)
{
    JfifRecoderInput own =
        index == 0 ? *input : (JfifRecoderInput){.metadata.density = input->metadata.density};
    bool is_upside_down = plan->rearrangement.turn.mirrors_y;
    if (frame->fields && is_upside_down)
        drop_field_order_comments(&own.metadata);
    jfif_write_marker(out, MARKER_SOI);
    if (input->segments)
        jfif_buffer_append(out, input->segments->data, input->segments->size);
    else
        jfif_write_app_segments(out, marks_for(plan, source), &own.metadata, &own.thumbnail);
    if (frame->fields)
        jfif_write_polarity(out, (frame->fields == JFIF_FIELDS_BOTTOM_FIRST) ^ (index > 0) ^
                                     is_upside_down);
    if (plan->picture->limited_range && !input->segments)
        jfif_write_limited_range_comment(out);
    /* See jfif_has_reversible_transform(). */
    if (plan->picture->packing == PACKING_REVERSIBLE)
        jfif_write_dht(out, TABLE_AC, 0, &jfif_standard_huffman[TABLE_AC][0]);
}

/* Luma keeps a slot to itself if it had one, as simple decoders expect. */
void jfif_write_quant_tables(ByteBuffer *out, Frame *frame, const QuantTable *tables)
{
    const Frame old = *frame;
    int slots = 0;
    for (int c = 0; c < frame->component_count; c++) {
        int twin = c == 0 || old.components[c].quant_table == old.components[0].quant_table ? 0 : 1;
        while (twin < c && memcmp(&tables[twin], &tables[c], sizeof *tables) != 0)
            twin++;
        if (twin == c)
            jfif_write_dqt(out, slots, &tables[c]);
        frame->components[c].quant_table =
            twin == c ? slots++ : frame->components[twin].quant_table;
    }
}
